"""The exact formal solutions at a singular point, in the one form that the bounds there need."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, lcm
from typing import Any, Protocol

from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ...coefficients.errors import NoExpansion
from ...constants.conversions import as_constant
from ...constants.fields import rational_value
from ...constants.symbolic_field import CONSTANTS
from ...kernels.chart import Chart
from ...series.blocks import Block
from ...support.aliases import Number

Blocks = Sequence[Sequence[Block]]  # for each unknown, its summands
Exponential = dict[Number, Number]  # from negative powers of the local variable


class LocalSolver(Protocol):
    """Solves the equation with zero for its O-terms. ``top`` is as for ``formal_solutions``."""

    def solutions(self, chart: Chart, top: int) -> tuple[list[Blocks], Blocks]:
        """A basis, and a particular solution; that is empty if there is no right side."""


def blocks_of(result: Any) -> Blocks:
    """Of a series or a formal solution, or of a list or vector of them."""
    if hasattr(result, "_blocks"):
        return [result._blocks]
    if hasattr(result, "_jet"):
        return [[Block.of_series(result._jet)]]
    return [own for entry in result for own in blocks_of(entry)]


def difference(first: Number, second: Number) -> Number:
    if parent(first) is parent(second):
        return first - second
    return as_constant(first, CONSTANTS) - as_constant(second, CONSTANTS)


def rational_gap(first: Number, second: Number) -> Number | None:
    return QQ.zero() if first is second else rational_value(difference(first, second))


def exponential_of(block: Block) -> Exponential:
    return {QQ((n, block.index)): c for n, c in block.exponential.terms()}


def are_equal(first: Exponential, second: Exponential) -> bool:
    return set(first) == set(second) and not any(difference(c, second[n]) for n, c in first.items())


@dataclass(frozen=True, eq=False)
class Formal:
    """``exp(Q) x^exponent sum(c x^n log(x)^k)``, where x is the local variable.

    ``terms[unknown, k]`` maps n to c. All with ``0 <= n < end`` are there, and none is below.
    """

    blocks: Blocks
    exponential: Exponential
    exponent: Number
    terms: dict[tuple[int, int], dict[Number, Number]]
    end: Number | float

    @classmethod
    def of(cls, blocks: Blocks) -> Formal:
        """The blocks have one exponential part, and their exponents differ by rational numbers."""
        first = next(block for own in blocks for block in own)
        terms: dict[tuple[int, int], dict[Number, Number]] = {}
        end: Number | float = inf
        for j, own in enumerate(blocks):
            for block in own:
                gap = rational_gap(block.exponent, first.exponent)
                for k, part in enumerate(block.parts):
                    found = {gap + QQ((n, block.index)): c for n, c in part.terms()}
                    terms.setdefault((j, k), {}).update(found)
                    if part.prec != inf:
                        end = min(end, gap + QQ((part.prec, block.index)))
        low = min(
            (n for series in terms.values() for n in series),
            default=QQ.zero() if end == inf else end,
        )
        terms = {key: {n - low: c for n, c in s.items()} for key, s in terms.items() if s}
        return cls(
            blocks,
            exponential_of(first),
            first.exponent + low if low else first.exponent,
            terms,
            end - low,
        )

    @classmethod
    def zero(cls) -> Formal:
        return cls([], {}, QQ.zero(), {}, inf)

    @cached_property
    def index(self) -> int:
        """All powers are whole in this root of the local variable."""
        powers = [*self.exponential, *(n for series in self.terms.values() for n in series)]
        indices = (block.index for own in self.blocks for block in own)
        return lcm(*indices, *(int(n.denominator()) for n in powers))

    @property
    def levels(self) -> int:
        return 1 + max((k for _, k in self.terms), default=0)

    @property
    def first_position(self) -> tuple[int, int]:
        """The unknown and the power of the logarithm at which a basis solution has its 1."""
        return min(
            (key for key, s in self.terms.items() if 0 in s), key=lambda key: (-key[1], key[0])
        )

    def is_beside(self, exponential: Exponential, exponent: Number) -> Number | None:
        """How far that exponent is above this one, if the terms are of one kind."""
        return (
            rational_gap(exponent, self.exponent)
            if are_equal(self.exponential, exponential)
            else None
        )


def summands(solution: Blocks) -> list[Formal]:
    groups: list[tuple[Block, list[list[Block]]]] = []
    for j, own in enumerate(solution):
        for block in own:
            for first, group in groups:
                is_alike = are_equal(exponential_of(first), exponential_of(block))
                if is_alike and rational_gap(block.exponent, first.exponent) is not None:
                    group[j].append(block)
                    break
            else:
                groups.append((block, [[block] * (i == j) for i in range(len(solution))]))
    return [Formal.of(group) for _, group in groups]


@dataclass(frozen=True)
class Local:
    """A basis, and the summands of a particular solution."""

    top: int
    basis: list[Formal]
    particular: list[Formal]

    @property
    def all(self) -> list[Formal]:
        return self.basis + self.particular

    @property
    def slope(self) -> Number:
        """The highest order of a pole in an exponential part."""
        return -min((n for formal in self.all for n in formal.exponential), default=0)

    @property
    def is_regular(self) -> bool:
        return not any(formal.exponential for formal in self.all)

    @property
    def is_analytic(self) -> bool:
        exponents = (rational_value(formal.exponent) for formal in self.all)
        is_whole = all(e is not None and e >= 0 and e.denominator() == 1 for e in exponents)
        return (
            is_whole and self.is_regular and all(f.levels == 1 and f.index == 1 for f in self.all)
        )


class Expansions:
    """Keeps the longest that was asked for at each point."""

    def __init__(self, solver: LocalSolver) -> None:
        self.solver = solver
        self._known: list[tuple[Chart, Local]] = []

    def at(self, chart: Chart, top: int) -> Local:
        for known, local in reversed(self._known):
            if local.top >= top and known.is_same(chart):
                return local
        try:
            basis, particular = self.solver.solutions(chart, top)
        except NoExpansion as error:
            raise NoExpansion(
                "a certified solution can begin or end at a singular point only if the "
                f"coefficients have expansions there, but {error}"
            ) from None
        local = Local(top, [*map(Formal.of, basis)], summands(particular))
        others = (entry for entry in self._known if not entry[0].is_same(chart))
        self._known = [*others, (chart, local)]
        return local
