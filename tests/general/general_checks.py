"""Random equations for the general local solution, and substitution into them.

An equation is a text in x, the unknowns u and v, and their derivatives u1, u2, v1. It is read once
with symbolic functions, for the solver, and once with the formal solutions that came back.
"""

from sage.all import SR, Infinity, function, sage_eval

from sage_truncseries import desolve_series

x = SR.var("x")
SYMBOLS = {name: SR.var(name) for name in "xabn"}


def evaluated(texts, values):
    names = dict(SYMBOLS)
    for name, value in zip("uv", values, strict=False):
        names.update({name: value, f"{name}1": value.diff(x), f"{name}2": value.diff(x, 2)})
    return [sage_eval(text, names) for text in texts]


def solved(texts, **options):
    unknowns = [function(name)(x) for name in "uv"[: len(texts)]]
    equations = evaluated(texts, unknowns)
    if len(texts) == 1:
        return desolve_series(equations[0], unknowns[0], **options)
    return desolve_series(equations, unknowns, **options)


def entries(result):
    result = result.series() if hasattr(result, "is_certified") else result
    return [result] if hasattr(result, "summands") else list(result)


def assert_solves(texts, solution):
    """In each degree that is shown, no known term is left; higher degrees have other heads."""
    shown = [s for y in solution for s in y.summands() if s]
    for residual in evaluated(texts, solution):
        for left in filter(None, residual.summands()):
            assert all(len((left + s).summands()) == 2 for s in shown), (texts, solution, left)


def assert_begins(short, long):
    """Each term of the shorter one is right, and nothing is missing from a summand that it has."""
    for low, high in zip(short, long, strict=True):
        for left in filter(None, (low - high).summands()):
            assert all(len((left + s).summands()) == 2 for s in low.summands()), (low, high)


def _terms(random, factors, powers, count):
    return "".join(
        f" + ({random.choice([-2, -1, 1, 1, 3])})*x^({random.choice(powers)})*{random.choice(factors)}"
        for _ in range(count)
    )


ROOTS = ["1", "2", "1", "3", "1/2", "-1", "0", "a", "sqrt(2)"]
PRODUCTS = ["u^2", "u^2", "u^3", "x*u*u1", "u", "1"]


def random_problem(random, corrections=()):
    """Texts and a point. ``corrections`` are factors such as ``log(x)`` for one more term."""
    kind, (r, s) = random.randrange(5), random.choices(ROOTS, k=2)
    if kind == 0:
        texts, point = [f"x*u1 - ({r})*u + u^2" + _terms(random, PRODUCTS, [1, 1, 2], 2)], 0
    elif kind == 1:
        linear = f"x^2*u2 + (1 - ({r}) - ({s}))*x*u1 + ({r})*({s})*u"
        texts, point = [linear + _terms(random, PRODUCTS, [1, 1, 2], 2)], 0
    elif kind == 2:
        linear = random.choice(
            ["u2 + 3*u1 + 2*u", "u2 - u", "u1 + u", "u2 - x*u", "u2 + 3*u1/x + u"]
        )
        texts = [linear + " + u^2" + _terms(random, ["u^2", "u^3", "u", "1"], [-2, -3], 1)]
        point = Infinity
    elif kind == 3:
        products = ["u^2", "u*v", "v^2", "u", "v", "1"]
        rows = (f"x*u1 - ({r})*u", f"x*v1 - ({s})*v - u^2")
        texts, point = [row + _terms(random, products, [1, 2], 1) for row in rows], 0
    else:
        products = ["u^2", "u*v", "v^2", "u"]
        rows = ("u1 + u - v", f"v1 + {random.choice([1, 2, 3, -1])}*v")
        texts, point = [row + _terms(random, products, [-1, -2], 1) for row in rows], Infinity
    if corrections:
        factors = [f"{random.choice(corrections)}*{product}" for product in ("u", "u^2", "1")]
        texts[-1] += _terms(random, factors, [-3, -2] if point else [1, 2], 1)
    return texts, point
