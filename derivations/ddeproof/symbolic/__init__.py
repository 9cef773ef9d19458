"""Exact derivations in SymPy."""
