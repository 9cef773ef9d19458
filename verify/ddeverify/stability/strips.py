"""The linearisation along a part of one cell. See docs/stability.md, "Pieces"."""

from flint import acb_mat, arb

from ddeverify.stability.branch import Cell
from ddeverify.stability.curves import Local
from ddeverify.stability.family import Member


class Strip:
    """A at `centre`, and A and dA/dα for the α in a ball that lie in the cell.

    `slope` must hold dx̄/dα for those α. The attribute of that name does too, and is often narrower.
    """

    def __init__(self, cell: Cell, alpha: arb, centre: arb, slope: list[arb]) -> None:
        self.radius = (alpha - centre).abs_upper()
        self.middle = Member(cell.family, centre, centre)
        self.whole = self.middle if alpha is centre else Member(cell.family, alpha, centre)
        self.x = cell.equilibrium(self.middle)
        box = [x + s * (alpha - centre) for x, s in zip(self.x, slope, strict=True)]
        self.slope = slope
        if not cell.is_exact:
            found = Local(self.whole, [*box, alpha], len(box)).tangent()[:-1]
            self.slope = [
                new if new.rad() < old.rad() else old for new, old in zip(found, slope, strict=True)
            ]
        jet = self.whole.jet(box, self.slope)
        self.a = {reading: acb_mat(a) for reading, a in jet.a.items()}
        self.a_rate = {reading: acb_mat(a) for reading, a in jet.a_rate.items()}
        self.a_middle = {reading: acb_mat(a) for reading, a in self.middle.jet(self.x, slope).a.items()}
