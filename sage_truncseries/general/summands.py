"""From an expansion in the graded ring to formal solutions, whose O-terms cover all that is left out."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations_with_replacement, count, product
from math import inf
from typing import NamedTuple, TypeVar

from sage.rings.rational_field import QQ

from ..coefficients.singular_terms import NeedsRoot
from ..constants.element import Constant
from ..constants.embeddings import conversion
from ..constants.fields import has_parameters
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet, Precision
from ..reading.evaluation import Evaluator
from ..series.blocks import Block, collected
from ..solutions.formal import FormalSolution, SolutionRing
from ..support.limits import check_length, check_limit
from .corrections import Split
from .grading import Degree, minus, monomial, plus
from .linearisation import Degenerate
from .log_jets import LogJet
from .loop import Expansion
from .sizes import Comparison, Sizes
from .substituting import Equations

_Result = TypeVar("_Result")
_MOST_DEGREES_SEARCHED = 120  # for terms of a higher degree that fall into a summand that is shown
_MOST_ATTEMPTS = 4


@dataclass
class Request:
    """How far summands are wanted, and by how many powers each has fallen short."""

    top: int
    depth: int
    is_absolute: bool = False  # whether degree 0 is counted from the power 0
    spare: int = 1  # powers computed beyond those, at first
    missing: list[int] = field(default_factory=list)
    is_in_doubt: bool = False  # more terms might fix more modes


def with_enough_terms(
    split: Split,
    chart: Chart,
    size: int,
    root: int,
    request: Request,
    compute: Callable[[Equations], _Result],
) -> _Result:
    """Start again in a finer root if one is needed, and with more terms while that gains some."""
    guard, before, attempt = request.spare, None, 1
    while True:
        check_limit("max_ramification", root, "the common denominator of the exponents")
        check_length(length := root * (request.top + 1 + guard))
        request.missing, request.is_in_doubt = [], False
        try:
            found = compute(Equations(split, size, Evaluator(chart, CONSTANTS, root), length))
        except NeedsRoot as finer:
            root, before = root * finer.index, None
            continue
        except Degenerate:
            if attempt == _MOST_ATTEMPTS:
                raise
        else:
            is_over = max(request.missing, default=0) <= 0 or request.missing == before
            if (is_over and not request.is_in_doubt) or attempt == _MOST_ATTEMPTS:
                return found
        lost = -(-max(request.missing, default=0) // root)
        guard += lost + 1 if lost > 0 and attempt == 1 else max(lost, 2 * guard)
        before, attempt = [max(n, 0) for n in request.missing], attempt + 1


def _degrees(places: Sequence[int], size: int, weight: int) -> Iterator[Degree]:
    for chosen in combinations_with_replacement(places, weight):
        yield tuple(map(chosen.count, range(size)))


def _divisors(degrees: Sequence[Degree]) -> set[Degree]:
    return {lower for degree in degrees for lower in product(*(range(k + 1) for k in degree))}


class _Intruder(NamedTuple):
    """A term that is left out, but has the head of one that is shown. If it ``hides`` that, it comes
    no later than its first term."""

    unknown: int
    degree: Degree
    power: Precision
    hides: bool


class Summands:
    """The degrees that are one of the ``origins`` times a product of the generators at some places."""

    def __init__(
        self,
        expansion: Expansion,
        comparison: Comparison,
        origins: Sequence[Degree],
        places: Sequence[int],
        request: Request,
    ) -> None:
        self.expansion, self.comparison, self.request = expansion, comparison, request
        self.grading, self.origins, self.places = expansion.grading, origins, places
        self.root = expansion.equations.root
        self.wanted = _divisors([d for n in range(request.depth + 1) for d in self._of_weight(n)])
        expansion.complete(self.wanted)
        # A degree that hides the first term of one that was asked for is computed too.
        self.intruders = self._intruders()
        if hiding := [intruder.degree for intruder in self.intruders if intruder.hides]:
            self.wanted |= _divisors(hiding)
            expansion.complete(self.wanted)
            self.intruders = self._intruders()

    def _of_weight(self, weight: int) -> list[Degree]:
        products = _degrees(self.places, len(self.grading.zero), weight)
        return [plus(degree, origin) for degree in products for origin in self.origins]

    def _shown(self) -> list[Degree]:
        return [degree for degree in self.expansion.degrees() if degree in self.wanted]

    def _known(self) -> list[Sizes]:
        return [
            {d: w.valuation() for d, w in own.items() if any(d) and d in self.wanted}
            for own in self.expansion.y
        ]

    def _intruders(self) -> list[_Intruder]:
        if not self.places or len(self.places) + len(self.origins) < 3:
            return []
        others: list[Degree] = []
        for weight in count(self.request.depth + 1):
            others += [degree for degree in self._of_weight(weight) if degree not in self.wanted]
            if len(others) >= _MOST_DEGREES_SEARCHED:
                break
        shown = self._shown()
        meetings = [
            (d, s, gap)
            for d in others
            for s in shown
            if (gap := self.grading.power(minus(d, s))) is not None
        ]
        if not meetings:
            return []
        degrees = _divisors([degree for degree, _, _ in meetings])
        sizes = self.comparison.among(self._known(), self.wanted, degrees)
        found = []
        for j, (own, y) in enumerate(zip(sizes, self.expansion.y, strict=True)):
            for degree, other, gap in meetings:
                if degree in own and other in y:
                    is_asked = self.grading.weight(other) <= self.request.depth
                    hides = is_asked and own[degree] + gap <= y[other].first_term() < inf
                    found.append(_Intruder(j, degree, own[degree], hides))
        return found

    def _end(self, degree: Degree) -> Precision:
        """As for a formal solution: so many powers from its first, and past its last resonance."""
        first = min(series.first_term() for series in self.expansion.vector(degree))
        if first == inf and any(degree):
            return inf
        start = 0 if first == inf or (self.request.is_absolute and not any(degree)) else first
        end = start + self.root * (self.request.top + 1)
        if degree not in self.origins:
            return end
        return max(end, self.expansion.linear.last_resonance(self.grading.head(degree)) + 1)

    def _block(self, degree: Degree, series: LogJet, factor: Constant) -> Block:
        head, zero = self.grading.head(degree), Jet.zero(CONSTANTS)
        parts = [*series.parts, *[zero] * (series.logs + 1 - len(series.parts))]
        parts = [
            part.scaled(factor / self.root**k).truncated(series.prec)
            for k, part in enumerate(parts)
        ]
        block = Block(self.root, head.exponential, head.exponent / self.root, parts).opened()
        is_plain = not head.exponential.poly and not head.exponent
        return block if is_plain else block.rebased(series.valuation())

    def solutions(
        self, constants: Mapping[int, Constant], assumed: Sequence[Constant]
    ) -> list[FormalSolution]:
        """One for each unknown; ``constants`` multiply the generators at some places."""
        blocks: list[list[Block]] = [[] for _ in self.expansion.y]
        for degree in self._shown():
            factor = monomial(constants, degree)
            end = self._end(degree)
            for own, series in zip(blocks, self.expansion.vector(degree), strict=True):
                if end != inf and series.prec != inf:
                    self.request.missing.append(max(end - series.prec, 0))
                if not series.is_exact_zero():
                    own.append(self._block(degree, series.cut(end), factor))
        omitted = (
            self.comparison.left_out(self._known(), self.wanted, assumed) if self.places else []
        )
        rest = [
            (j, degree, power) for j, own in enumerate(omitted) for degree, power in own.items()
        ]
        for j, degree, power in [*rest, *(entry[:3] for entry in self.intruders)]:
            size = LogJet.big_oh(power, self._logarithms(degree, power))
            blocks[j].append(self._block(degree, size, CONSTANTS.one()))
        ring = SolutionRing._at(self.expansion.equations.evaluator.chart)
        return [ring._of(collected(_in_least_field(own), is_sorted=False)) for own in blocks]

    def _logarithms(self, degree: Degree, power: Precision) -> int:
        """A bound on their power in the first term of a degree that is left out."""
        expansion, weight = self.expansion, sum(degree)
        leading = [
            QQ((series.leading_logs(), max(sum(own), 1)))
            for y in expansion.y
            for own, series in y.items()
            if own in self.wanted
        ]
        inherited = int((max(leading, default=0) * QQ(weight)).ceil())
        own = max((m.logs for terms in self.comparison.taylor.terms for m in terms), default=0)
        resonances = expansion.linear.resonances(self.grading.head(degree), power)
        return inherited + own * weight + resonances


def _in_least_field(blocks: Sequence[Block]) -> list[Block]:
    """With parameters they stay symbolic constants, whose denominators are factored."""
    least = narrow_field(number for block in blocks for number in block.numbers())
    into = conversion(CONSTANTS, CONSTANTS if has_parameters(least) else least)
    return [block.mapped(into) for block in blocks]
