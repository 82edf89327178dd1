"""DXF files, through ezdxf, which is imported only when one is read or written."""
