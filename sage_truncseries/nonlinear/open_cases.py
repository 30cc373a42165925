"""What the search left open, and where it met a logarithm, in the user's terms."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..solutions.open_cases import Obstruction, OpenCase
from ..support.aliases import Number
from ..support.limits import limit_advice
from .beginnings import coarser
from .conditions import primitive
from .outcomes import Failure, Gap
from .problem import Problem
from .resonances import painleve_resonances, resonance_offset

_LONGEST_QUOTE = 300
_REASONS = {
    "tail": "whether there are any, and which, depends on the O-terms",
    "vertex": "the lowest terms cancel for each such power, so there may be infinitely many families",
    "moving": "the next power may depend on the constants, as {}",
    "condition": "the case {} = 0 could not be solved for a constant",
}


class _Entry(NamedTuple):
    """The arguments of an ``OpenCase``; the next power lies between the two ``powers``."""

    jets: list[Jet]
    root: int
    nonzero: list[Constant]
    reason: str
    powers: tuple[Number | None, Number | None] | None

    @classmethod
    def of(cls, problem: Problem, gap: Gap) -> _Entry:
        case, detail = gap.beginning, gap.detail
        text = Plain(problem.chart).number(detail) if isinstance(detail, Constant) else str(detail)
        reason = _REASONS.get(gap.reason, "").format(text[:_LONGEST_QUOTE])
        reason = reason or f"the search reached its limit; {limit_advice(gap.reason)}"
        jets, powers = [coarser(y, case.spare_root) for y in case.series], None
        if problem.is_ramified and (case.settled is None or gap.before is not None):
            jets = [y.known_part() for y in jets]
            if problem.size == 1 and case.series[0].prec != inf:
                powers = case.last_powers[0], gap.before
        return cls(jets, case.root // case.spare_root, [*case.nonzero.values()], reason, powers)

    def continues(self, other: _Entry) -> bool:
        """Whether it begins as the other does, and is open for the same reason."""
        if (self.root, self.nonzero, self.reason) != (other.root, other.nonzero, other.reason):
            return False
        return all(y.truncated(z.prec) == z for y, z in zip(self.jets, other.jets, strict=True))


def open_cases(problem: Problem, gaps: Iterable[Gap]) -> list[OpenCase]:
    """Those with the same beginning and reason are joined, if their next powers are adjacent."""
    found: list[_Entry] = []
    for entry in (_Entry.of(problem, gap) for gap in gaps if gap.is_open):
        earlier = [other for other in found if entry.continues(other)]
        before = earlier[-1].powers if earlier and earlier[-1].jets == entry.jets else None
        if before and entry.powers and before[1] is not None and before[1] == entry.powers[0]:
            found[found.index(earlier[-1])] = entry._replace(powers=(before[0], entry.powers[1]))
        elif all(other.powers != entry.powers for other in earlier):
            found.append(entry)
    return [OpenCase(problem.chart, *entry, problem.shown_unknowns) for entry in found]


def obstructions(problem: Problem, failures: Iterable[Failure]) -> list[Obstruction]:
    found: list[Obstruction] = []
    for failure in failures:
        case, layout, condition = failure.beginning, failure.layout, failure.condition
        if not condition._is_number():
            condition = primitive(*condition._fraction[:2])
        leading = [Jet.term(CONSTANTS, y[y.shift], y.shift) for y in case.series]
        power = failure.step + layout.known[0]
        first = [y.shift if y.poly else None if problem.size > 1 else power for y in leading]
        if problem.size > 1:
            pairs = zip(layout.blocks, layout.determinants, strict=True)
            block = next(b for b, d in pairs if not case.reduced(d(CONSTANTS(failure.step))))
            power = failure.step + resonance_offset(layout, block, first)
        rest = condition, problem.shown_unknowns, painleve_resonances(case, layout, first)
        obstruction = Obstruction(problem.chart, leading, case.root, power, *rest)
        if obstruction not in found:
            found.append(obstruction)
    return found
