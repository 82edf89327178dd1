"""Document objects of a part designed with features or folded from a drawing."""

from __future__ import annotations

# Public name -> the module of this package that defines it; imported on first use.
EXPORTS: dict[str, str] = {}
