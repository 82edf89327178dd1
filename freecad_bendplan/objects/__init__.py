"""Document objects and the scripting functions that make them."""

from __future__ import annotations

# Public name -> the module of this package that defines it; imported on first use.
EXPORTS: dict[str, str] = {}
