"""The kind `published`: the radii-polynomial proof for Wright's equation."""

from ddeverify.core.certificate import Kind
from ddeverify.published.claims import Published
from ddeverify.published.proof import check
from ddeverify.published.theorem import theorem

KIND = Kind(1, ("spectrum", "centre", "radii-dde", "radii-ode", "distance"), Published, check, theorem)
