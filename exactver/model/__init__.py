"""Immutable, validated data: instances, constraints and allocations."""
