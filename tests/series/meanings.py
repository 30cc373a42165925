"""What a printed result means, read from its text alone."""

from sage.all import QQ, SR, ComplexField, hypergeometric, sage_eval

x, a, tail = SR.var("x,a,tail")
NUMBERS = ComplexField(900)
VALUE_OF_A = QQ(3) / 7
STEP = QQ(1) / 10**20  # of the local variable, so small that a wrong last term dwarfs an O-term


def printed(result, names=()):
    """The formula, in which ``tail`` multiplies the size of each O-term."""
    text = str(result).split("\n")[0].split(" for any ")[0]
    if "F" in text and ";" in text:
        head, _, rest = text.partition("F")
        upper, lower, argument = rest[rest.index("(") + 1 : -1].split(";")
        text = f"{head[:-1]}hypergeometric([{upper}], [{lower}], {argument})"
    scope = {"x": x, "a": a, "O": lambda size: tail * size, "hypergeometric": hypergeometric}
    scope.update({f"c{k}": SR.var(f"c{k}") for k in range(5)}, **dict(names))
    return SR(sage_eval(text, scope))


def number(formula, point, size=0):
    """At a point, with ``size`` for each unknown factor, and fixed values for other symbols."""
    formula = SR(formula)
    values = {v: VALUE_OF_A for v in formula.variables() if v is not x} | {x: point, tail: size}
    return NUMBERS(formula.subs(values).n(NUMBERS.prec()))


def assert_close(found, expected):
    assert abs(found - expected) <= abs(expected) / 10**200 + QQ(1) / 10**250, (found, expected)


def assert_follows(formula, expected, point, is_lazy=False):
    """The known terms are those of ``expected``, whatever the unknown factors in that are, and few
    are lost. A lazy series may know more."""
    known, values = number(formula, point), [number(expected, point, size) for size in (0, 1)]
    size, unknown = abs(number(formula, point, 1) - known), abs(values[1] - values[0])
    room = 10**9 * (size + unknown * is_lazy) + abs(known) / 10**230
    assert all(abs(known - value) <= room for value in values), (formula, expected)
    assert size <= 10**50 * unknown or not unknown, f"{formula} lacks terms that follow"
