"""The warning that a solution of a linear problem shares its initial values with others."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import inf

from sage.rings.rational_field import QQ

from ..constants.embeddings import conversion
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..kernels.matrices import Row, inverse, new_matrix, relations
from ..printing.notation import Plain
from ..series.assumptions import is_positive_part
from ..series.substitution import parameters_in
from ..support.notices import warn
from ..systems.system import Entries
from .results import Vector


def warn_of_further_solutions(
    entries: Entries, basis: Callable[[int], Iterable[Vector]], counts: Sequence[int]
) -> None:
    """``basis(top)`` are the formal solutions, of which no power series has zero initial values."""
    if _is_ordinary(entries):
        return
    try:
        vectors = list(basis(max(counts)))
    except ValueError:  # a limit, or a zero test; the series that was found stands
        return
    found = [(v, row) for v in vectors if (row := _initial_terms(v, counts)) is not None]
    if not found or not (vanishing := relations(CONSTANTS, [row for _, row in found])):
        return
    entry = next(entry for entry in found[max(vanishing)][0] if entry)
    block = entry._block.normalised()
    logarithms = max(k for k, part in enumerate(block.parts) if part.first_term() == 0)
    zero, one = Jet.zero(block.field), Jet.term(block.field, 1)
    term = block.with_parts([*[zero] * logarithms, one])
    names = parameters_in(term.numbers())
    warn(
        f"for some values of {', '.join(sorted(names))}, "
        * bool(names)
        + "other solutions have these initial values too: they differ from this one by a multiple "
        f"of {Plain(entry._chart).in_one_line(term.render)} + ...; "
        "desolve_series(..., formal=True) lists them"
    )


def _initial_terms(vector: Vector, counts: Sequence[int]) -> Row | None:
    """The terms that give a solution an initial value other than 0; None if it grows too fast."""
    row = {}
    for j, (entry, count) in enumerate(zip(vector, counts, strict=True)):
        for block in entry._blocks if count else ():
            block = block.over_a_field()
            block = block.mapped(conversion(block.field, CONSTANTS))
            if (decays := _decays(block.exponential)) is not None:
                if decays:
                    continue
                return None
            pole = -min(block.exponential.first_term(), 0)  # each derivative costs so much more
            last = QQ(((count - 1) * (block.index + pole), block.index))
            for k, part in enumerate(block.parts):
                for n, c in part.terms():
                    power = block.exponent + QQ((n, block.index))
                    if is_positive_part(power - last) is False:
                        row[j, block.exponential, power, k] = c
    return row


def _decays(exponential: Jet) -> bool | None:
    """Whether it may, for positive values of the variable; None if it keeps its size."""
    for _, c in exponential.terms():
        if is_positive_part(c):
            return False
        if is_positive_part(-c) is not False:
            return True
    return None


def _is_ordinary(entries: Entries) -> bool:
    """True if the system, solved for the highest derivatives, is seen to have no pole."""
    size = len(entries)
    orders = [max(len(row[j]) for row in entries) - 1 for j in range(size)]
    leading = {}
    for i, row in enumerate(entries):
        low: Precision = min((c.low() for entry in row for c in entry), default=inf)
        for j, entry in enumerate(row):
            if entry and len(entry) > orders[j] and entry[-1].low() == low:
                if (jet := entry[-1].expand(low + 1)).poly:
                    leading[i, j] = jet[low]
    if len(leading) < size:
        return False
    if len(leading) == size:
        return all(len({place[side] for place in leading}) == size for side in (0, 1))
    field = next(iter(leading.values())).parent()
    return inverse(new_matrix(field, size, size, leading)) is not None
