"""Changes that make a claim in spectrum/ unsound, for tools/disable_checks.py."""

WEAKENINGS = {
    "spectrum/proof": [("not listed.boxes and ", ""), (" and rightmost.abscissa().upper < listed.line", "")],
    "spectrum/theorem": [
        ("if claim.line > 0:", "if False:"),
        ("all(where.re.upper < 0 for", "all(where.re.lower < 0 for"),
        ("if simple else", "if True else"),
    ],
}
