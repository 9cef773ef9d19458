"""The kind `manifolds`: both unstable manifolds, and their distance."""

from ddeverify.core.certificate import Kind
from ddeverify.manifolds.claims import Manifolds
from ddeverify.manifolds.proof import check
from ddeverify.manifolds.theorem import theorem

KIND = Kind(1, ("spectrum", "manifold-dde", "manifold-ode", "distance"), Manifolds, check, theorem)
