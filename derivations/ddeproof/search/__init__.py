"""Finding the precision, scale and order at which the stages succeed. Floats guide; the stages decide."""
