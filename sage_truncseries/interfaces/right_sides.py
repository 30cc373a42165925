"""The terms of a right side, for one linear equation and for a system alike."""

from __future__ import annotations

from ..coefficients.kinds import Coefficient
from ..coefficients.singular_terms import Head, NeedsRoot, Terms
from ..constants.embeddings import FieldMap


def require_whole_powers(rhs: Terms) -> None:
    """With initial values, a fractional power on the right ramifies the variable."""
    for head, _ in rhs.terms:
        if (needed := head.root_needed() or 1) > 1:
            raise NeedsRoot(needed)


def mapped_terms(rhs: Terms, into: FieldMap) -> list[tuple[Head, Coefficient]]:
    terms = []
    for head, coefficient in rhs.terms:
        if head.logarithms < 0:
            raise ValueError("the right side has a logarithm in a denominator")
        moved = Head(head.exponential.mapped(into), into(head.exponent), head.logarithms)
        terms.append((moved, coefficient.mapped(into)))
    return terms
