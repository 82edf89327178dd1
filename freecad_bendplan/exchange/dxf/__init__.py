"""DXF files, through ezdxf, which is imported only when one is read or written."""

from freecad_bendplan.exchange.dxf.reader import read_contours, read_drawing

__all__ = ["read_contours", "read_drawing"]
