"""Proved distances between the unstable manifolds of a DDE and its pseudospectral ODE."""
