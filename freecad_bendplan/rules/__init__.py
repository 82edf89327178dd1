"""Design rules, one a file. ``check_design`` runs them all."""

from freecad_bendplan.rules.check import check_design
from freecad_bendplan.rules.rule_limits import Rule, RuleLimits

__all__ = ["Rule", "RuleLimits", "check_design"]
