"""Properties of allocations, each decided from its definition, with evidence. Nothing here runs a rule."""

from exactver.checks.properties import PROPERTIES

__all__ = ["PROPERTIES"]
