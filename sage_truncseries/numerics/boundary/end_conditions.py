"""Which solutions a condition at a singular point admits: those for which its values have limits."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...constants.fields import rational_value
from ...support.aliases import Number
from ..enclosures.balls import ball_field, matrix_of
from ..singular.end_values import FirstTerm, first_term, limit, long_enough, trend
from ..singular.rays import Ray
from ..singular.singular_ends import SingularEnd
from ..stepping.equations import LinearEquation
from ..stepping.formal_solutions import Formal, are_equal, rational_gap
from ..stepping.steps import Place

_BALLS = ball_field(128)
Limits = dict[Place, Number]


class _Growth(NamedTuple):
    """The largest term of a solution without a limit, and its coefficient at each place."""

    formal: Formal
    exponent: ComplexBall
    logarithms: int
    coefficients: list[ComplexBall]

    def is_like(self, other: _Growth) -> bool:
        is_alike = self.logarithms == other.logarithms and self.exponent.overlaps(other.exponent)
        return is_alike and are_equal(self.formal.exponential, other.formal.exponential)


class End:
    """``limits`` has the exact limits of each basis solution that is ``admitted``, and ``offsets``
    those of the particular solution."""

    def __init__(self, equation: LinearEquation, ray: Ray, places: Sequence[Place]) -> None:
        self.ray, self.places, variable = ray, places, equation.statement.variable
        self._local = local = long_enough(equation, ray, max(order for _, order in places) + 1)
        self._firsts = {f: [first_term(f, p, ray, variable) for p in places] for f in local.all}
        if equation.bounds and not all(self._trend(equation, f) for f in local.all):
            raise ValueError(
                f"with O-terms, a condition at the singular point {ray.point} is taken only if each "
                "solution grows or decays exponentially there"
            )
        found = self._sorted(equation)
        self.admitted = [own is not None for own in found[: len(local.basis)]]
        self.limits = [own for own in found[: len(local.basis)] if own is not None]
        self.offsets = [own for own in found[len(local.basis) :] if own is not None]

    def near(self, equation: LinearEquation, bits: int) -> tuple[SingularEnd, list[int]]:
        """Also the admitted solutions, by their numbers, of which the others may have any multiple."""
        found = self._sorted(equation)
        if [own is not None for own in found[: len(self.admitted)]] != self.admitted:
            raise ValueError(f"other solutions have a limit at {self.ray.point} than for the guess")
        spare = equation.spare_bits(bits)  # with few, it is to take what the data allow
        end = SingularEnd(equation, self.ray, bits + int(spare) + 1 if 0 <= spare < 40 else bits)
        races = [*compress(end.races, self.admitted), *end.races[len(self.admitted) :]]
        smaller = sorted({c for race in races for c in race.smaller})
        if not all(self._trend(equation, self._local.basis[c]) < 0 for c in smaller):
            raise self._unclear()
        return end, [sum(self.admitted[:c]) for c in smaller]

    def _sorted(self, equation: LinearEquation) -> list[Limits | None]:
        """None for a basis solution that has no limit, nor any sum with it."""
        found = [self._limits(equation, formal) for formal in self._local.all]
        pairs = zip(self._local.all, found, strict=True)
        growths = [self._growth(equation, formal) for formal, own in pairs if own is None]
        for growth in growths:
            alike = matrix_of(_BALLS, [g.coefficients for g in growths if g.is_like(growth)])
            if not (alike * alike.conjugate_transpose()).determinant().is_nonzero():
                raise self._unclear()
        if None in found[len(self._local.basis) :]:
            raise ValueError(
                f"there is no solution: the right side leaves none with a limit at {self.ray.point}"
            )
        return found

    def _limits(self, equation: LinearEquation, formal: Formal) -> Limits | None:
        found = {}
        for place, first in zip(self.places, self._firsts[formal], strict=True):
            if limit(equation, formal, place, self.ray, _BALLS) is None:
                return None
            is_constant = first and not formal.exponential and rational_value(first.exponent) == 0
            found[place] = first.coefficient if first and is_constant else QQ.zero()
        return found

    def _growth(self, equation: LinearEquation, formal: Formal) -> _Growth:
        numbers, firsts = equation.numbers, self._firsts[formal]

        def rank(first: FirstTerm) -> tuple[Number, bool, int]:
            gap = rational_gap(first.exponent, formal.exponent)
            return gap, first.coefficient is not None, -first.logarithms

        lead = min((first for first in firsts if first is not None), key=rank, default=None)
        if lead is None or lead.coefficient is None:
            raise self._unclear()
        exponent = numbers.ball(lead.exponent, _BALLS)
        is_constant = not (lead.logarithms or formal.exponential or exponent.is_nonzero())
        if self._trend(equation, formal) <= 0 and (is_constant or not exponent.real() <= 0):
            raise self._unclear()
        coefficients = [
            numbers.ball(first.coefficient if first and rank(first) == rank(lead) else 0, _BALLS)
            for first in firsts
        ]
        return _Growth(formal, exponent, lead.logarithms, coefficients)

    def _trend(self, equation: LinearEquation, formal: Formal) -> int:
        return trend(equation.numbers, formal, self.ray, _BALLS)

    def _unclear(self) -> ValueError:
        return ValueError(
            f"the first terms at {self.ray.point} do not show which solutions have the limits that "
            "the conditions name; for a system, state one for each unknown there"
        )
