"""How far each coefficient must be known for a solution to reach a given row."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import LogSeries, ThetaForm
from .formal import Member
from .frobenius import Pinned


def needed_precisions(member: Member, end: int) -> list[int]:
    """Enough for every prolongation; with less, a generic one falls short of row ``end``.

    The term ``x^j`` of a coefficient matters exactly if it changes a row below ``end`` of the
    equation for this solution, or the indicial polynomial.
    """
    equation, terms = member.pinned.equation, member.terms(end)
    needed = []
    for i in range(len(equation.data.coefficients)):
        monomial = equation.monomial(i)
        rows = end - _first_row(member.pinned, monomial, terms, end)
        needed.append(-(-max(rows, 1 - monomial.valuation()) // equation.index))
    return needed


def stopping_coefficients(member: Member, top: int | None) -> list[list[int]]:
    """For each series that stops early, the coefficients whose tails can act on it by then."""
    pinned, cap = member.pinned, member.cap(top)
    terms = member.terms(cap)
    errors = pinned.equation.tail_errors(terms, max(part.prec for part in terms) + 1)

    def reaches(error: LogSeries, k: int, row: int) -> bool:
        # Only a resonance lifts an error to a higher power of the logarithm.
        return any(
            power + sum(m for root, m in pinned.roots.items() if first <= root <= row) >= k
            for power, part in enumerate(error)
            if (first := part.valuation()) <= row
        )

    return [
        [i for i, error in errors.items() if part.prec < cap and reaches(error, k, part.prec)]
        for k, part in enumerate(terms)
    ]


def _first_row(pinned: Pinned, monomial: ThetaForm, terms: LogSeries, end: int) -> Precision:
    """The least valuation of ``monomial(y)`` over all prolongations, up to ``end``."""
    field = pinned.equation.field
    first = _valuation(monomial([part.known_part() for part in terms]))
    for k, part in enumerate(terms):
        # After a series stops, each term that is not pinned varies.
        for row in range(
            part.prec, min(end, part.prec + len(monomial.columns) + len(pinned.roots))
        ):
            if k >= pinned.roots.get(row, 0):
                unit = [Jet.zero(field)] * k + [Jet.term(field, 1, row)]
                first = min(first, _valuation(monomial(unit)))
    return min(first, end + monomial.valuation())


def _valuation(series: Iterable[Jet]) -> Precision:
    return min((part.first_term() for part in series), default=inf)
