"""Exact computation and verification of random allocations."""
