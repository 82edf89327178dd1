"""A flat pattern laid out for a file: presets, the layout that all formats share, and SVG."""
