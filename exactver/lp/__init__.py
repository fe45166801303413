"""Exact linear programming and branching on rationals."""
