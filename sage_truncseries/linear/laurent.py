"""Laurent solutions and their threshold.

The integer roots of the indicial polynomial are the possible valuations, and the sieve finds how
far the solution at each one holds. If an O-term reaches that polynomial, only polynomials that
solve every prolongation exactly remain.

EXAMPLES::

    sage: from sage_truncseries import ThetaOperatorRing
    sage: R.<x> = QQ[]
    sage: A.<theta> = ThetaOperatorRing(R)
    sage: (theta + 1 - x + O(x^3)).laurent_solutions().basis()
    [x^-1 + 1 + 1/2*x + O(x^2)]
"""

from __future__ import annotations

from math import inf
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ

from ..constants.factoring import integer_roots
from ..kernels.jets import Jet, Precision
from ..solutions.laurent import LaurentSolutions
from ..solutions.source import Source
from ..solutions.undetermined import Undetermined
from ..support.limits import limits, top_or_default
from .common_solutions import common_solutions
from .equation import Equation, check_root_gap
from .sieve import Candidate, LaurentSpaces, Sieve


def laurent_spaces(equation: Equation, cap: Precision = inf) -> LaurentSpaces:
    roots = list(integer_roots(equation.known.row(0)))
    check_root_gap(roots)
    return LaurentSpaces(equation, roots, cap=cap)


def laurent_solutions(source: Source, equation: Equation, top: int | None) -> LaurentSolutions:
    if equation.indicial_blockers():
        return _with_open_indicial_polynomial(source, equation, top)
    cap = inf if top is None and 0 in equation.tails else top_or_default(top) + 1
    spaces = laurent_spaces(equation, cap)
    spaces.advance(cap)
    precisions = {v: m for v in spaces.roots if (m := spaces.precision(v)) > v}
    by_precision = {m: spaces.space(m) for m in set(precisions.values())}
    basis = [by_precision[m][v].mapped(equation.data.descent.up) for v, m in precisions.items()]
    left_out = [v for v in spaces.roots if v not in precisions]
    undetermined = [
        Undetermined(source, "valuation", sorted(spaces.depends[v]), None, v)
        for v in left_out
        if v in spaces.depends
    ]
    blockers = [spaces.blockers(v) for v in precisions]
    excluded = {v: "depends" if v in spaces.depends else "never" for v in left_out}
    return LaurentSolutions(source, top, basis, blockers, excluded, undetermined)


def _with_open_indicial_polynomial(
    source: Source, equation: Equation, top: int | None
) -> LaurentSolutions:
    """No late row is absorbable, so only exact common solutions remain."""
    common = common_solutions(equation)
    if not common.proved:
        equation.search_further("whether a polynomial solves every prolongation")
    level = equation.known.valuation()
    if level >= equation.known.horizon():
        equation.search_further("whether the operator has a known term")
    roots = integer_roots(equation.known.row(level))
    valuations = [polynomial.shift for polynomial in common.polynomials]
    cap = max([top_or_default(top), *valuations, *roots]) + 1
    basis = [p.truncated(cap).mapped(equation.data.descent.up) for p in common.polynomials]
    excluded = {
        v: "depends" if _can_be_valuation(equation, v) else "never"
        for v in roots
        if v not in valuations
    }
    undetermined = [Undetermined(source, "indicial", equation.indicial_blockers(), None)]
    return LaurentSolutions(source, top, basis, [[] for _ in basis], excluded, undetermined)


def _can_be_valuation(equation: Equation, valuation: int) -> bool:
    # Within this many powers, one is not killed by the tail in row 0, which settles the matter.
    end = valuation + len(equation.data.coefficients)
    equation.require(end - valuation)
    powers = [Jet.term(equation.field, 1, n) for n in range(valuation, end)]
    sieve = Sieve([Candidate.of(equation, power.shift, power, end, True) for power in powers])
    sieve.run(end)
    return valuation in sieve.depends


def threshold(equation: Equation, solutions: LaurentSolutions) -> Any:
    basis = solutions._basis
    if not basis:
        return -Infinity
    if all(solutions._blockers):
        return ZZ(max(jet.prec for jet in basis) - 1)
    if not equation.tails or equation.indicial_blockers():
        return Infinity
    equation.require(max(jet.prec for jet in basis) - basis[0].shift)
    common = common_solutions(equation)
    if common.polynomials:
        return Infinity if common.proved else None
    spaces = laurent_spaces(equation)
    spaces.advance(spaces.roots[0] + limits.max_terms)
    return None if spaces.live else ZZ(max(spaces.precision(v) for v in spaces.roots) - 1)
