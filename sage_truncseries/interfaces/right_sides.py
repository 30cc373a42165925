"""The terms of a right side, for one linear equation and for a system alike."""

from __future__ import annotations

from ..coefficients.kinds import Coefficient
from ..coefficients.singular_terms import Head, NeedsRoot, Terms
from ..constants.embeddings import FieldMap
from ..constants.fields import rational_value
from ..printing.notation import Plain
from ..solutions.formal import FormalSolution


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


def require_initial_values(particular: FormalSolution, count: int) -> None:
    """A particular solution that is added must not disturb so many initial values."""
    block = particular._block
    first = block.rebased(min(part.valuation() for part in block.parts)).exponent
    order = rational_value(first)
    if block.exponential.poly or order is None or order <= count - 1:
        raise ValueError(
            f"the right side gives the solution a term in {Plain(particular._chart).power(first)}"
            f"{' with an exponential' * bool(block.exponential.poly)}, so it need not have these "
            "initial values at the point; solve it without them"
        )
