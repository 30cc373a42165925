"""Random equations, and their solutions by plain linear algebra, with none of the package's solvers.

An equation is a list of (polynomial, precision or None), with a flag for Dx rather than theta.
"""

from functools import cache

from sage.all import QQ, PolynomialRing, PowerSeriesRing, factorial, falling_factorial, matrix, prod

from sage_truncseries import DiffOperatorRing, ThetaOperatorRing

R = PolynomialRing(QQ, "x")
x = R.gen()
N = PolynomialRing(QQ, "n")


def build(coefficients, derivatives):
    ring = (DiffOperatorRing if derivatives else ThetaOperatorRing)(R)
    series = PowerSeriesRing(QQ, "x")
    return ring([a if p is None else series(a).add_bigoh(p) for a, p in coefficients])


def take_apart(operator):
    def entry(c):
        return (
            (R(c.list()), int(c.prec()))
            if hasattr(c, "add_bigoh") and c.parent() is not R
            else (c, None)
        )

    return [entry(c) for c in operator.list()]


@cache
def _basis_polynomial(i, derivatives):
    return N(falling_factorial(N.gen(), i)) if derivatives else N.gen() ** i


def row(polynomials, derivatives, j):
    """What row j does to x^n; for Dx the operator counts as multiplied by x^order first."""
    return sum(
        (a[j + i] if derivatives else a[j]) * _basis_polynomial(i, derivatives)
        for i, a in enumerate(polynomials)
        if j + i * derivatives >= 0
    ) + N(0)


def random_equation(random, roots, derivatives, exact_chance=0.25, reach=4):
    """An equation whose indicial polynomial has the given roots, with many zero coefficients."""
    indicial = prod(N.gen() - root for root in roots)
    leading = []
    for i in reversed(range(len(roots) + 1)):
        leading.insert(0, indicial[i])
        indicial -= indicial[i] * _basis_polynomial(i, derivatives)
    density = random.choice([0.15, 0.4, 0.8])
    coefficients = []
    for i, first in enumerate(leading):
        length = random.randint(1, reach)
        later = [random.randint(-2, 2) * (random.random() < density) for _ in range(length - 1)]
        shift = i if derivatives else 0
        precision = None if random.random() < exact_chance else length + shift
        coefficients.append((R([first, *later]).shift(shift), precision))
    return coefficients


def prolong(random, coefficients, length=14, bound=50):
    def filled(a, p):
        return (
            a
            if p is None
            else a + R([random.randint(-bound, bound) for _ in range(length)]).shift(p)
        )

    return [filled(a, p) for a, p in coefficients]


def laurent_space(polynomials, derivatives, low, end):
    """The coefficient vectors, from x^low to x^(end - 1), of the solutions; end > all roots."""
    rows = [row(polynomials, derivatives, j) for j in range(end - low)]
    powers = range(low, end)
    return matrix(
        QQ, [[rows[n - m](m) if n >= m else 0 for m in powers] for n in powers]
    ).right_kernel()


def pinned_solution(polynomials, derivatives, roots, start, power, length):
    """{(n, k): coefficient of x^(start + n) log(x)^k}, from one dense linear system."""
    width = len(roots)
    rows = [row(polynomials, derivatives, j) for j in range(length)]
    places = [(n, k) for n in range(length) for k in range(width)]

    def entry(n, k, m, power_of_log):
        if m > n or power_of_log < k:
            return 0
        d = power_of_log - k
        weight = factorial(power_of_log) / factorial(k) / factorial(d)
        return weight * rows[n - m].derivative(d)(start + m)

    system = [[entry(*equation, *unknown) for unknown in places] for equation in places]
    right = [0] * len(system)
    for n, k in places:
        if k < roots.count(start + n):
            system.append([int(place == (n, k)) for place in places])
            right.append(int((n, k) == (0, power)))
    values = matrix(QQ, system).solve_right(matrix(QQ, right).transpose()).list()
    return dict(zip(places, values, strict=True))
