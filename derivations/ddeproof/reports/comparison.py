"""The figures of a reproduction, in a table beside the paper's."""

from ddeproof.published.paper_values import comparison
from ddeproof.results.proof import Proof


def comparison_table(proof: Proof) -> str:
    rows = comparison({stage: proof._stored[stage] for stage in proof._stored.texts})
    beside = "Kepley and de Wolff" * any(row.paper for row in rows)
    cells = [("", "here", beside), *((row.quantity, row.ours, row.paper or "") for row in rows)]
    first, second = (max(len(row[k]) for row in cells) + 2 for k in (0, 1))
    lines = (f"    {quantity:{first}}{ours:{second}}{paper}".rstrip() for quantity, ours, paper in cells)
    return "\n".join(["Figures", *lines])
