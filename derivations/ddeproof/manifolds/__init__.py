"""The theorem on unstable manifolds and their distance."""
