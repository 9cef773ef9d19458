"""The independent verifier of ddeproof certificates."""
