"""What happens when an exact identity fails."""

from ddeproof.errors import NotProved


def require(holds: bool, n: int, claim: str) -> None:
    if not holds:
        raise NotProved("limit", f"For n = {n}, the exact check that {claim} failed. Try another n.")
