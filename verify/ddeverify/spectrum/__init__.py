"""The kind `spectrum`: an equilibrium and its roots. Other kinds begin with this stage."""

from ddeverify.core.certificate import Kind
from ddeverify.spectrum.claims import read
from ddeverify.spectrum.proof import check
from ddeverify.spectrum.theorem import theorem

KIND = Kind(1, ("spectrum",), read, check, theorem)
