"""Mechanisms: vigilant eating, and the rules that the paper compares it with."""

from exactver.rules.registry import RULES

__all__ = ["RULES"]
