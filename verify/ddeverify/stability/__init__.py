"""The kind `stability`: the branch and all crossings over a range of one parameter."""

from ddeverify.core.certificate import Kind
from ddeverify.stability.claims import read
from ddeverify.stability.proof import check
from ddeverify.stability.theorem import theorem

KIND = Kind(2, ("branch", "crossings-dde", "crossings-ode", "comparison"), read, check, theorem)
