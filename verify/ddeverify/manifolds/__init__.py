"""The kind `manifolds`: both unstable manifolds, and their distance."""
