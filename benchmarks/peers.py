"""What the package is compared with: ore_algebra, a plain recurrence, and the papers' literals."""

from __future__ import annotations

import warnings
from importlib import import_module
from typing import Any

from sage.all import QQ, PolynomialRing, PowerSeriesRing, falling_factorial

try:
    import ore_algebra
except ImportError:
    ore_algebra = None

warnings.filterwarnings("ignore", message="Cython extensions not found")


def has_compiled_parts() -> bool:
    try:
        import_module("ore_algebra.analytic.dac_sum_c")
    except ImportError:
        return False
    return True


def ore_generators() -> tuple[Any, Any, Any]:
    """x, theta and Dx in ore_algebra."""
    ring = PolynomialRing(QQ, "x")
    derivative = ore_algebra.OreAlgebra(ring, "Dx").gen()
    return ring.gen(), ring.gen() * derivative, derivative


def recurrence_rows(coefficients: list[Any]) -> list[Any]:
    """For ``sum(coefficients[i] * Dx^i)``: the polynomial in n that each power of x brings."""
    n = PolynomialRing(QQ, "n").gen()
    rows: dict[int, Any] = {}
    for i, coefficient in enumerate(coefficients):
        for j, c in coefficient.dict().items():
            rows[j - i] = rows.get(j - i, 0 * n) + c * falling_factorial(n, i)
    return [rows.get(j, 0 * n) for j in range(min(rows), max(rows) + 1)]


def plain_power_series(coefficients: list[Any], length: int) -> list[Any]:
    """The baseline: one rational number at a time. No indicial root may need a logarithm."""
    indicial, *later = recurrence_rows(coefficients)
    roots = sorted(root for root, _ in indicial.roots() if root in range(length))
    solutions = []
    for root in roots:
        terms: list[Any] = []
        for n in range(length):
            if n in roots:
                terms.append(QQ(n == root))
            else:
                earlier = zip(later, range(n - 1, -1, -1), strict=False)
                terms.append(-sum(row(m) * terms[m] for row, m in earlier) / indicial(n))
        solutions.append(PowerSeriesRing(QQ, "x")(terms, length))
    return solutions


def obstruction_with_literals(coefficients: list[Any], known: int, last_root: int) -> list[Any]:
    """The method of Abramov, Khmelnov and Ryabenko (2019) for a theta-operator with the root 0.

    Each unknown coefficient is a symbol; the result is the condition at each later root.
    """
    unknown = [(i, j) for i in range(len(coefficients)) for j in range(known, last_root + 1)]
    ring = PolynomialRing(QQ, [f"U_{i}_{j}" for i, j in unknown] + ["free"])
    literals = dict(zip(unknown, ring.gens(), strict=False))

    def row(j: int, m: int) -> Any:
        return ring.sum(literals.get((i, j), c[j]) * m**i for i, c in enumerate(coefficients))

    terms, conditions = [ring.one()], []
    for n in range(1, last_root + 1):
        total = ring.sum(row(n - m, m) * terms[m] for m in range(n))
        if row(0, n):
            terms.append(total * ~QQ(-row(0, n)))
        else:
            conditions.append(total)
            terms.append(ring.gens()[-1])
    return conditions
