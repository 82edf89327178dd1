"""Manufacturing tolerances: what to measure after each stroke so that the drawing is met."""

from freecad_bendplan.tolerance.synthesis.inspection import Inspection, Synthesis, synthesise

__all__ = ["Inspection", "Synthesis", "synthesise"]
