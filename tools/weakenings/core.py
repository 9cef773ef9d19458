"""Changes that make a bound in core/ unsound, for tools/disable_checks.py."""

WEAKENINGS = {
    "core/checks": [
        ("True if x < y", "True if not x >= y"),
        ("True if x <= y", "True if not x > y"),
        ("None if None in found else True", "True"),
        ("verdict is not True", "verdict is False"),
    ],
    "core/fields": [
        ("len(value) <= MAX_DIGITS", "True"),
        ("form.fullmatch", "form.match"),
        ("self.re.misses(other.re) or", "True or"),
    ],
    "core/constants": [
        ('("log", "sqrt", "pow")', '("sqrt", "pow")'),
        ('("log", "sqrt", "pow")', '("log", "pow")'),
        ('("log", "sqrt", "pow")', '("log", "sqrt")'),
        ("nonzero(u.cos())", "True"),
        ("nonzero(u) if", "True if"),
        ("if root * root == x", "if True"),
        ("if e.q == 1 and", "if"),
        ("_ if self._point.get(tree.name) == 0", "_"),
    ],
    "core/discretisation": [("[-0.5, 1]", "[0, 1]"), ("in first_column)", "in first_column[:2])")],
    "core/matrices": [
        ("if not pivot > 0", "if False"),
        ("entry - first * r", "entry"),
    ],
    "core/zeros": [
        ("if all(entry < r", "if all(True"),
        ("residual + contraction(c, system(box)[1]) * arb_mat(size, 1, radii)", "residual"),
        ("needed = residual + ", "needed = "),
    ],
    "core/multipliers": [
        ("size, size * self._delay", "size, size"),
        ("size, size * window.end", "size, size"),
        ("abs(factor) * plain", "factor * plain"),
        ("(window.end - window.start) * square", "square"),
        ("self._span * self._overall_bound /", "self._overall_bound /"),
        ("at_most(0, bound), ", ""),
        ("if self.stays_below(trial, edge)", ""),
        ("all(c >= 0 for", "all(not c < 0 for"),
        ("(start + width / 2, width / 2), ", ""),
        ("(16 * start + 16, None), ", ""),
    ],
    "core/characteristic": [
        ("sizes[o, i] += abs(a) * size", "pass"),
        ("slopes[o, i] += abs(a) * slope", "pass"),
        ("arb_mat(identity(self.size))  #", "arb_mat(self.size, self.size)  #"),
        ("margin(g) >= 0.25", "margin(g) > 0"),
        ("if not margin(g) > 0", "if False"),
        ("found[place] <= limits[place]", "True"),
        ("linked.add((i, o))", "pass"),
    ],
    "core/series": [
        ("self.error * largest", "self.error"),
        (" + arb(0, self.error.upper())", ""),
        ("sum(gaps, arb(0, self.error.upper()))", "sum(gaps, arb(0))"),
        ("abs(part.error * factor)", "part.error"),
        ("part.error + degree.norm(residuals) * unit", "part.error"),
        ("part.error + degree.norm(residuals) * unit", "degree.norm(residuals) * unit"),
        ("(size + self.error)", "size"),
        (" + arb(0, part.error.upper())", ""),
        ("u.norm * v.error + ", ""),
        (" + u.error * v.norm", ""),
        ("error += u.norm * v.norm", "pass"),
    ],
    "core/printing": [
        ("_round_down(-x)\n    return _decimal(-whole", "_round_down(x)\n    return _decimal(whole")
    ],
}
