r"""A nonlinear equation as the steps need it.

It is solved for its highest derivatives, and those and their partial derivatives become one program.
Each step runs that on series in fixed point, and carries the errors by the variational equation.

EXAMPLES::

    sage: from sage_truncseries import desolve_certified
    sage: desolve_certified("y'' + sin(y) = 0", ics=[0, 1, 0])(10, digits=25)
    [-0.998949814623850651730667...]
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from ...reading import tree
from ...reading.calculus import partial_derivative
from ...support.aliases import Number
from ..enclosures.balls import Bound, TooWide, are_real, ball_field
from ..enclosures.formulas import JUMP, Formulas
from ..enclosures.models import Model
from ..enclosures.points import GAUSSIAN, Disc, Gaussian, Point, as_complex
from ..stepping.equations import Equation
from ..stepping.polynomial_rows import (
    Singularity,
    divisors_in,
    rational_function,
    singularities,
)
from ..stepping.statements import NotSolved, Statement, solved_rows
from ..stepping.states import State
from ..stepping.steps import Step
from .entry_discs import EntryDisc
from .fixed_point import TOO_LARGE, FixedPoint
from .fixed_series import Rounded
from .nonlinear_steps import WIDE, nonlinear_step
from .programs import ENTIRE, Program, elementary

_PROBE_BITS = 10
_TRIAL_RADII = (12, 64, 200)  # as negative powers of 2
_SPANS_OF_ROUNDING, _SPANS_OF_DATA = 5, 16


class NonlinearEquation(Equation):
    """``solved[i]`` is the highest derivative of unknown i. Implements ``System``."""

    def __init__(self, statement: Statement, bounds: Sequence[Bound]) -> None:
        super().__init__(statement, bounds)
        self.solved = [_side(lead, rest) for lead, rest in solved_rows(statement)]
        self.partials = [
            {
                (j, k): slope
                for j, k in self.places
                if (slope := partial_derivative(side, k, j)) is not None
            }
            for side in self.solved
        ]
        self.program = program = Program()
        self.sides = [*map(program.number, self.solved)]
        self.slopes = [{p: program.number(n) for p, n in row.items()} for row in self.partials]
        self.for_sides = program.needed(self.sides)
        # The slope of a logarithm or a jump does not show its cut, which a tube must not meet.
        checked = [n for n in self.for_sides if program.operations[n].kind not in ENTIRE]
        slopes = [n for row in self.slopes for n in row.values()]
        self.for_slopes = program.needed([*slopes, *checked])
        jumps = (o.detail[1] for o in program.operations if o.kind == "step")  # type: ignore[index]
        self._jump: str | None = next(jumps, None)
        if self._jump and bounds:
            raise ValueError(f"an O-term may be complex, and there {self._jump} is not analytic")
        self._varying = [node for node in program.known if not node.is_constant]
        self.divisors = divisors_in(self._varying)
        self._is_rational = rational_function(self._varying) is not None
        self._starts: list[Singularity] = []
        self._constants: dict[tuple[tree.Node, int], Rounded] = {}

    def with_values(self, values: Mapping[str, Number]) -> NonlinearEquation:
        other = super().with_values(values)
        other._constants = {}
        return other

    def singular_at(self, point: Point) -> NonlinearEquation:
        """For a solution that is singular there, though the coefficients may not be."""
        other = self.with_values({})
        if not point.sign and not any(z.near == point.near for z in self.singularities):
            other._starts = [Singularity(point.near)]
        return other

    @cached_property
    def singularities(self) -> list[Singularity]:
        return singularities(self.divisors, self.numbers) + self._starts

    def can_leave(self, point: Point, state: State) -> bool:
        """Whether no formula is singular at this state."""
        if all(operation.kind in ENTIRE for operation in self.program.operations):
            return True
        for power in _TRIAL_RADII:
            try:
                self.step(Disc(point.near, GAUSSIAN(2) ** -power, point, point), state, 64, True)
                return True
            except TooWide as failure:
                if failure.reason == WIDE:
                    return True
        return False

    def check_analytic(self, values: Sequence[Number]) -> None:
        """The steps see only the centre of a state, which may be real though the values are not."""
        if self._jump and not are_real(self.numbers.ball(z, ball_field(64)) for z in values):
            raise ValueError(f"{self._jump} is not analytic where its argument is complex")

    @property
    def has_unseen_singularities(self) -> bool:
        return not self._is_rational

    def formulas(self, disc: Disc, bits: int) -> Formulas:
        """On a disc that has its entry as its centre."""
        balls = ball_field(bits + 32 + 2 * min(disc.height, 256))
        x = Model.of(balls, [disc.entry.ball(balls), balls(disc.radius)], bits)
        return Formulas(x, self.numbers, self.bounds)

    def constant(self, node: tree.Node, fixed: FixedPoint) -> Rounded:
        if (node, fixed.shift) not in self._constants:
            balls = ball_field(2 * fixed.shift + fixed.spare)
            formulas = Formulas(Model.of(balls, [balls.one()], fixed.shift), self.numbers)
            self._constants[node, fixed.shift] = Rounded.of(formulas(node), fixed)
        return self._constants[node, fixed.shift]

    def probe(self, disc: Disc) -> None:
        balls = ball_field(64 + 8 * min(disc.height, 256))
        x = Model.of(balls, [balls(disc.centre), balls(disc.radius)], _PROBE_BITS)
        formulas = Formulas(x, self.numbers, self.bounds)
        for node in self._varying:
            formulas(node)

    def capacity(self, bits: int, is_exact: bool) -> int:
        if self.bounds:
            return super().capacity(bits, False)
        return _SPANS_OF_ROUNDING if is_exact else _SPANS_OF_DATA

    def step(self, disc: Disc, state: State, bits: int, keep: bool) -> Step:
        own = EntryDisc.like(disc)
        size = abs(as_complex(own.radius))
        if size > (longest := self.clearance(own.entry) / 2):
            raise TooWide(factor=0.9 * longest / size)
        is_exact = state.capacity == _SPANS_OF_ROUNDING  # see ``capacity``
        step = nonlinear_step(self, own, state, bits, is_exact)
        step.room = min(step.room, self.clearance(own.exit) / 2 / size)
        return step

    def stopped(self, failure: TooWide, place: str, bits: int, corner: Gaussian) -> Exception:
        if failure.reason == WIDE:
            return TooWide(f"{WIDE} near {self.statement.variable} = {place}")
        advice = f"; give complex corners that go round it, as in path=[{corner}]"
        return ValueError(
            f"the solution could be followed only to {self.statement.variable} = {place}: in the way "
            f"is {failure.reason}{'' if failure.reason in (JUMP, TOO_LARGE) else advice}"
        )


def _side(lead: tree.Node, rest: tree.Node | None) -> tree.Node:
    if not lead.has_unknown and (value := rational_function([lead])) and value[0].is_zero():
        raise NotSolved
    if rest is None and not lead.has_unknown:
        return tree.Number(0)
    factors = tree.Number(-1), rest or tree.Number(0), tree.reciprocal(lead)
    return elementary(tree.Product(factors))
