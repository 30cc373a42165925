"""The first or last step of a path, from a singular point to a point near it.

This chooses how near, and how many exact terms; ``volterra`` gives the bounds.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import combinations
from math import ceil, inf, lcm, log2

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...constants.fields import integer_value
from ...printing.notation import Plain
from ...support.aliases import Number
from ..enclosures.balls import (
    BOUNDS,
    ROUGH,
    Bound,
    Matrix,
    TooWide,
    above,
    are_real,
    ball_field,
    largest,
    matrix_of,
    size_in_bits,
)
from ..enclosures.models import BRANCH_CUT
from ..enclosures.points import Point, height, power_of_two
from ..stepping.equations import LinearEquation
from ..stepping.formal_solutions import Formal, Local, difference
from ..stepping.steps import Place
from .branches import OnCut, OtherBranch
from .local_rows import LocalRows
from .local_series import Frame, members_of, truncations
from .rays import Ray
from .volterra import (
    Certificate,
    Imprecise,
    Liouville,
    Race,
    Undetermined,
    race,
    residual_power,
    small_power,
)

_FIRST_TOP = 8
_SPARE_OF_EXACT_DATA = 128
_LOST_BY_DATA = 16  # bits of an uncertain number that the step may lose without a second try
_MOST_TRIES, _MOST_BITS_LOST = 60, 4096
_BITS_WITH_TAILS = 12  # by which the first step's share of an O-term's effect is made small


class CutInTheWay(ValueError):
    """A root or logarithm in the equation does not keep its principal value on a ray."""


class SingularEnd:
    """True solutions with the formal ones as expansions, as states at ``point``, which is on the ray.

    A solution that has exponentially smaller ones is not fixed by its expansion; it is then some
    solution with that. The logarithm of the local variable is the principal one, plus ``sheet``
    turns, where a root in the equation needs that to have its principal value on the ray.
    """

    def __init__(self, equation: LinearEquation, ray: Ray, bits: int) -> None:
        self.equation, self.ray, self.bits = equation, ray, bits
        self.chart = ray.point.chart(equation.statement.variable)
        self._rows = LocalRows.of(equation, ray.point)
        self._is_scalar = len(equation.orders) == 1
        self._ask(_FIRST_TOP)
        if len(self.local.basis) != len(equation.places):
            raise ValueError(f"the formal solutions at {ray.point} are no basis")
        for sheet in (0, -1, 1) if self.local.is_regular else (0,):
            self.sheet = sheet
            with suppress(OtherBranch):
                self._search()
                return
        raise other_branch(ray.point)

    def _ask(self, top: int) -> None:
        self.local: Local = self.equation.expansions.at(self.chart, top)
        self.index = lcm(self._rows.index, *(formal.index for formal in self.local.all))

    def _search(self) -> None:
        """More bits mend rounding, and a shorter step mends a system's few terms, or an O-term."""
        has_tails, spare = bool(self.equation.bounds), self.equation.spare_bits(self.bits)
        is_exact = spare >= _SPARE_OF_EXACT_DATA
        with_tails = _BITS_WITH_TAILS if self.local.is_regular else _BITS_WITH_TAILS // 3
        wanted = with_tails if has_tails else max(self.bits + min(spare, 0), 2)
        size, goal = None, ceil(wanted) + 8 + 3 * sum(f.levels + 1 for f in self.local.basis)
        if not self._is_scalar:
            self._ask(ceil(goal * max(self.local.slope, 1) / 2.5))
        # Near a regular point, a shorter step loses less of uncertain data, and costs little.
        best, failure, may_shrink = inf, TooWide(), spare < 0 and self.local.is_regular
        for _ in range(_MOST_TRIES):
            size = self._first_size(goal) if size is None else self._separated(size, goal)
            try:
                error = self._attempt(size, goal)
            except OnCut:
                failure = TooWide(BRANCH_CUT)
                break
            except TooWide as refusal:
                failure, size = (
                    refusal,
                    size * max(refusal.factor, 0.5 if self.local.slope <= 1 else 0.75),
                )
                continue
            except Imprecise as lack:
                lost, is_hopeless = lack.bits, True
            else:
                is_close = error < _LOST_BY_DATA - wanted and not may_shrink
                is_settled = error < -2 and (error > best - 1 or is_close)
                if error <= -wanted or (not is_exact and not has_tails and is_settled):
                    return
                best, lost, is_hopeless = error, error + wanted, error >= -2
            if (goal := goal + ceil(min(lost, goal)) + 4) > 8 * self.bits + _MOST_BITS_LOST:
                break
            if has_tails or may_shrink or (is_hopeless and not is_exact) or lost > goal:
                size /= 2
            elif not self._is_scalar:
                size *= 0.9 * 2 ** (-lost / self.local.top)
        if failure.reason == BRANCH_CUT:
            raise CutInTheWay(f"the path meets a branch cut of the equation at {self.ray.point}")
        raise ValueError(
            f"no step from the singular point {self.ray.point} could be certified: in the way is "
            f"{failure.reason if is_exact else 'the uncertainty of the data'}"
        )

    def _first_size(self, goal: int) -> float:
        share = 2 if self._is_scalar and self.index == 1 else 4
        size = min(
            self.ray.longest, self._rows.largest, self.equation.clearance(self.ray.point) / share
        )
        numbers, allowed = self.equation.numbers, 8 + goal / 32
        for formal in self.local.all:  # the terms should not cancel much
            sizes = [
                (n, size_in_bits(numbers.ball(c, ROUGH)))
                for s in formal.terms.values()
                for n, c in s.items()
                if n <= _FIRST_TOP
            ]
            first = max((bits for n, bits in sizes if not n), default=0)
            later = ((allowed + first - bits) / n for n, bits in sizes if n and bits < inf)
            size = min(size, 2 ** min([100, *later]))
        return self._separated(size, goal)

    def _separated(self, size: float, goal: int) -> float:
        """A divergent series has a least term near ``exp(-|Q1 - Q2|)``."""
        numbers = self.equation.numbers
        for one, other in combinations([formal.exponential for formal in self.local.all], 2):
            gaps = (
                (n, difference(one.get(n, QQ.zero()), other.get(n, QQ.zero())))
                for n in sorted({*one, *other})
            )
            if (first := next(((n, c) for n, c in gaps if c), None)) is not None:
                reach = size_in_bits(numbers.ball(first[1], ROUGH)) - log2(0.8 * goal + 12)
                size = min(size, 2 ** max(min(reach / -float(first[0]), 900), -900))
        return size

    def _frame(self, point: Point, goal: int) -> Frame:
        equation, ray, sign = self.equation, self.ray, self.ray.point.sign
        degree = equation.degree
        exact, bits = ray.exact_local(point), goal + 96 + 12 * max(equation.orders) + 4 * degree
        tall = 16 if exact is None else min(max(height(exact), height(ray.point.near)), 64)
        scale = ray.local(point, ball_field(bits + 32 + (degree + 2) * tall))
        log = self._logarithm(scale) + 2 * self.sheet * scale.parent()(0, 1) * scale.parent().pi()
        rows = self._rows.at(equation.numbers, scale, log, self.index, bits, goal)
        slope = -sign * scale / self.index if sign else ~(self.index * scale)
        multiplier = None
        if exact is not None and not equation.has_unseen_singularities:
            parts = (exact, ~exact) if sign else (exact, ray.point.near)
            multiplier = lcm(*(int(part.denominator()) for part in parts)) ** (
                degree + max(equation.orders)
            )
        drop = -self.index if sign else self.index
        return Frame(
            equation.orders,
            rows,
            equation.numbers,
            scale,
            log,
            self.index,
            slope,
            drop,
            multiplier,
            bits,
        )

    def _logarithm(self, scale: ComplexBall) -> ComplexBall:
        """The principal one, also where rounding hides that the ray leads straight to the left."""
        balls, direction = scale.parent(), self.ray.direction
        if scale.imag().is_zero() or scale.imag().is_nonzero() or not scale.real() < 0:
            return scale.log()
        is_single_valued = self.index == 1 and all(
            f.levels == 1 and integer_value(f.exponent) is not None for f in self.local.all
        )
        if not is_single_valued and (
            direction is None or not are_real([self.equation.numbers.ball(direction, balls)])
        ):
            raise ValueError(
                f"the path leaves {self.ray.point} to the left, and it cannot be told on which side "
                "of the cut of the local variable's logarithm; give a corner above or below that line"
            )
        return (-scale).log() + balls(0, 1) * balls.pi()

    def _attempt(self, size: float, goal: int) -> float:
        """The binary logarithm of the relative error."""
        self.point = self.ray.at(size)
        self.frame = frame = self._frame(self.point, goal)
        self._check_sides(frame)
        basis, has_tail = (
            self.local.basis,
            any(s.place is None for r in frame.rows for s in r.small),
        )
        members = members_of(frame, basis, False)
        members += members_of(frame, self.local.particular + [Formal.zero()] * has_tail, True)
        rates = [member.rate for member in members[: len(basis)]]
        liouville = Liouville(frame, rates, int(self.local.slope * self.index))
        self.races = [race(frame, basis, member.formal, self.ray.direction) for member in members]
        # The residuals must begin beyond these powers of t, and one more for each logarithm.
        used = [float(liouville.power.upper()) + max(_gain(own), 0) for own in self.races]
        logarithmic = 1 + sum(formal.levels > 1 for formal in basis)
        count = max(
            max(
                ceil(power + logarithmic + 1) - residual_power(frame, liouville, member, 0),
                ceil(power) + 2 + member.offset,
            )
            for member, power in zip(members, used, strict=True)
        )
        known = min(member.formal.end * self.index + member.offset for member in members)
        if known < count:
            self._ask(self.local.top + ceil((count - known) / self.index) + 1)
            return self._attempt(size, goal)
        wanted = _FIRST_TOP if self._is_scalar else self.local.top
        self.truncations = truncations(
            members, max(count, int(min(wanted * self.index, known))), goal
        )
        rooms = (
            small_power(frame, liouville, m.formal) - p for m, p in zip(members, used, strict=True)
        )
        room = min([2 * logarithmic, *(room for room in rooms if room > 1e-3)])
        margin = power_of_two(room / 2 / logarithmic)
        self._certify = partial(
            Certificate, frame, liouville, self.truncations[: len(basis)], margin
        )
        self.certificate, self.errors = self._errors(0)
        pairs = zip(self.truncations, self.errors, strict=True)
        return size_in_bits(largest(self.certificate.relative(own, e[0]) for own, e in pairs if e))

    def _errors(self, turns: int) -> tuple[Certificate, list[tuple[Bound, Bound] | None]]:
        try:
            certificate = self._certify(turns)
        except Undetermined:
            raise ValueError(self._hidden()) from None
        if not 2 * certificate.contraction < 1:
            raise Imprecise(
                size_in_bits(certificate.contraction) + (0 if self.equation.bounds else self.bits)
            )
        errors: list[tuple[Bound, Bound] | None] = []
        for own, rivals in zip(self.truncations, self.races, strict=True):
            try:
                errors.append(certificate.error(own, rivals.gain))
            except Undetermined:
                errors.append(None)
        return certificate, errors

    def _hidden(self) -> str:
        return f"the O-terms come too early to fix this solution at the singular point {self.ray.point}"

    def _check_sides(self, frame: Frame) -> None:
        for side in (side for row in frame.rows for side in row.sides):
            if all(
                f.is_beside(side.exponential, side.exponent) is None for f in self.local.particular
            ):
                raise ValueError(
                    f"a term of the right side has no formal solution at {self.ray.point}"
                )

    def matrix(
        self, wanted: Sequence[bool] | None = None, turns: int = 0, unique: bool = True
    ) -> Matrix:
        """A column for each basis solution, zero if it is not wanted, and one for the particular one.

        With ``unique``, each must be the only solution with its expansion.
        """
        certificate, errors = self._errors(turns) if turns else (self.certificate, self.errors)
        balls, size = self.frame.scale.parent(), len(self.local.basis)
        columns = [[balls.zero()] * size for _ in range(size + self.equation.is_affine)]
        for c, (own, error, rivals) in enumerate(
            zip(self.truncations, errors, self.races, strict=True)
        ):
            if wanted is not None and c < size and not wanted[c]:
                continue
            if error is None:
                raise ValueError(self._hidden())
            if unique and rivals.smaller:
                raise ValueError(self._not_fixed(own.formal, self.local.basis[rivals.smaller[0]]))
            before = columns[min(c, size)]
            columns[min(c, size)] = [
                *map(ComplexBall.__add__, before, certificate.state(own, error[0]))
            ]
        last = [[0] * size + [1]] * self.equation.is_affine
        return matrix_of(balls, [*map(list, zip(*columns, strict=True)), *last])

    def size(self, column: int, place: Place, gap: Number) -> Bound:
        """Bounds a derivative of a solution without logarithms or an exponential part, over
        ``t^(index * (exponent + gap))``, for 0 < t <= 1. Its expansion must have no earlier term."""
        own, error, frame = self.truncations[column], self.errors[column], self.frame
        shift = gap * self.index + frame.drop * place[1]
        margin = self.certificate.margin * any(formal.levels > 1 for formal in self.local.basis)
        if error is None or not self.local.is_regular or not error[1] - margin > shift:
            return BOUNDS(inf)
        size = self.certificate.size(own, place)
        size += error[0] * self.certificate.error_sizes(
            self.truncations[: len(self.local.basis)], place
        )
        return size * above(frame.head(own.formal, 0) * frame.slope ** place[1])

    def keeps_limit(self, wanted: Sequence[bool], place: Place) -> bool:
        """Whether what the O-terms add to these solutions, which have limits, tends to zero."""
        frame, liouville = self.frame, self.certificate.liouville
        spent = liouville.power + (frame.drop + liouville.depth) * place[1]
        for c, own in enumerate(self.truncations):
            formal, rate = own.formal, frame.rate(own.formal)
            decays = formal.exponential and rate.polynomial[0].real() > 0
            power = small_power(frame, liouville, formal)
            if (c >= len(wanted) or wanted[c]) and not decays and power != inf:
                exponent = frame.index * frame.numbers.ball(formal.exponent, ROUGH).real()
                if not exponent + power > spent:
                    return False
        return True

    @property
    def has_real_equation(self) -> bool:
        """Whether its coefficients are real on the ray, which is real too."""
        rows = self.frame.rows
        models = [
            *(m for row in rows for m in row.models.values()),
            *(s.model for row in rows for s in row.sides),
        ]
        sides = [side for row in rows for side in row.sides]
        heads = [c for side in sides for c in (side.exponent, *side.exponential.values())]
        is_whole = all(not s.logarithms and integer_value(s.exponent) is not None for s in sides)
        return (
            self.ray.line.is_real
            and all(model.is_real for model in models)
            and are_real(self.equation.numbers.ball(c, ROUGH) for c in heads)
            and (self.frame.log.imag().is_zero() or not sides or (is_whole and self.index == 1))
        )

    def is_real(self, wanted: Sequence[bool] | None = None) -> bool:
        """Whether the columns of ``matrix`` are proved to be real."""
        numbers, size = self.equation.numbers, len(self.local.basis)
        is_positive = bool(self.frame.log.imag().is_zero())

        def is_real(formal: Formal) -> bool:
            terms = (c for series in formal.terms.values() for c in series.values())
            own = [formal.exponent, *formal.exponential.values(), *terms]
            is_whole = (
                integer_value(formal.exponent) is not None and formal.levels == self.index == 1
            )
            return (is_positive or is_whole) and are_real(numbers.ball(c, ROUGH) for c in own)

        formals = (
            f for c, f in enumerate(self.local.all) if wanted is None or c >= size or wanted[c]
        )
        return self.has_real_equation and all(map(is_real, formals))

    def _not_fixed(self, formal: Formal, smaller: Formal) -> str:
        return (
            f"at the irregular point {self.ray.point}, an expansion with {self._head(formal)} fixes no "
            f"single solution on this ray: any multiple of the one with {self._head(smaller)} could "
            "be added to it"
        )

    def _head(self, formal: Formal) -> str:
        block = next((block for own in formal.blocks for block in own), None)
        if block is None or not block.exponential.poly:
            return "no exponential factor"
        style = Plain(self.chart)
        return style.written(lambda s: s.call("exp", s.series(block.exponential, block.index)))


def other_branch(point: Point) -> CutInTheWay:
    return CutInTheWay(
        f"on this ray from {point}, a root or logarithm in the equation is not the one that its "
        "expansion has, which holds for positive values of the local variable"
    )


def _gain(own: Race) -> float:
    return -inf if own.gain is None else float(own.gain.upper())
