"""The dimensions and notes of a flat pattern's drawing, as SVG to lay over a TechDraw view."""
