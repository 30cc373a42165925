"""The one power series solution of a system with given initial values.

Linear algebra finds the combination of the known part's Laurent solutions that has the given terms.
It is the answer if it is the only one, as far as every prolongation shares it.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: u, v = desolve_series(["u' = v", "v' = (1 + O(x^2))*u"], ics=[0, 1, 0]); u
    1 + 1/2*x^2 + O(x^4)
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial, inf

from sage.rings.rational_field import QQ

from ..kernels.jets import Jet
from ..kernels.matrices import Row, relations
from ..support.aliases import Number
from ..support.limits import top_or_default
from .absorption import Absorption, Ends, raised
from .laurent import absorption_of, caps, cut, open_pivots
from .spaces import Order, Position, terms_below
from .system import System


def series_solution(
    system: System, values: Sequence[Sequence[Number]], top: int | None
) -> list[Jet]:
    """From the derivatives of each unknown at the point; a last unknown without any is 1."""
    descent, root, size = system.frame.data.descent, system.frame.ramification, system.size
    count, field = len(values), system.field
    values = [
        *([descent.down(c) for c in own] for own in values),
        *[[field.one()]] * (size - count),
    ]
    given = tuple(max(root * (len(own) - 1) + 1, 0) for own in values)
    wanted = {
        Position(root * k, 0, j): c / factorial(k)
        for j, own in enumerate(values)
        for k, c in enumerate(own)
        if c
    }
    sieve = absorption_of(system, Order(False, frozenset(range(count, size)), 1))
    if sieve.spread.blocked:
        raise ValueError(
            "an O-term reaches the exponents of the system, so whether these initial values fix a "
            "solution depends on the prolongation; more terms of the entries are needed"
        )
    row = _combination(sieve, wanted, given)
    if not row:
        cap = root * (top_or_default(top) + 1)
        return [Jet.zero(descent.constants, cap)] * count
    cap, limit = caps(sieve, top)
    ends: Ends = tuple(max(end, limit) for end in given)
    spread = sieve.spread
    needed = spread.end(spread.bounds(sieve.high_profile(ends), ends))
    (vector,) = sieve.space.combinations([row], needed)
    if spread.equations:
        channels = sieve.view(vector)

        def holds(ends: Ends) -> bool:
            return not terms_below(channels, spread.bounds(sieve.profile(ends)))

        if not holds(given):
            raise ValueError(
                "whether a power series solution takes these initial values depends on the "
                "unknown terms: some prolongations have no solution with them"
            )
        ends = raised(given, range(size), limit, holds, sieve.first_doubt(channels))
    series = cut(Position(0, 0, 0), vector, ends, cap, limit).series[:count]
    if top is not None:
        series = [jet.truncated(root * (top + 1)) for jet in series]
    return [jet.mapped(descent.up) for jet in series]


def _combination(sieve: Absorption, wanted: Row, given: Ends) -> Row:
    """Of the Laurent solutions of the known part; an error unless there is just one."""
    space, root = sieve.space, sieve.space.system.frame.ramification
    basis = space.basis(max(given))
    rows = [wanted, *(terms_below(basis[index], given) for index in sieve.indices)]
    found = relations(space.field, rows)
    has_tails = bool(sieve.spread.equations)
    if 0 not in found:
        raise ValueError(
            "no solution: no power series solution takes these initial values"
            + ", at least if the unknown terms are zero" * has_tails
        )
    free = [space.pivots[sieve.indices[first - 1]] for first in found if first]
    if has_tails and not free:
        certain = [space.pivots[index] for index in sieve.indices]
        free = [p for p in open_pivots(sieve, certain) if p.power >= given[p.series]]
    if free:
        power, _, j = max(free, default=(-inf, 0, 0))
        raise ValueError(
            f"these initial values leave several solutions{' for some prolongations' * has_tails}: "
            f"the term of degree {QQ((power, root))} of component {j} is free; give a list of "
            "derivatives for that component"
        )
    return {sieve.indices[k - 1]: -c for k, c in found[0].items() if k}
