"""The equilibrium and the characteristic roots of both sides."""
