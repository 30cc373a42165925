"""Conditions at several points, as trees whose leaves are numbers and values of the unknowns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall

from ...reading import tree
from ...reading.calculus import partial_derivative
from ...reading.conditions import constant_value, points_of, same_point, values_in
from ...reading.evaluation import quoted
from ...reading.linear_forms import nonlinear_part
from ...reading.rewriting import rewritten
from ...support.aliases import Field
from ..enclosures.balls import ball_field
from ..enclosures.points import Gaussian, Point
from ..stepping.statements import without
from ..stepping.steps import Place
from ..stepping.varied_numbers import VariedNumbers, parameters_of

Spot = tuple[int, Place]  # the number of a point, and a derivative there
Form = dict[Spot | None, tree.Node]  # a linear condition; None is the key of its constant term
_NOTHING = tree.Number(0)


class Guess(NamedTuple):
    """``value`` is None for a parameter."""

    name: str
    value: tree.ValueAt | None
    start: Gaussian

    def ball(self) -> ComplexBall:
        return ball_field(64)(self.start).squash()


@dataclass(frozen=True, eq=False)
class Condition:
    """``root`` is to be zero, and ``spots`` says what each value in it is."""

    root: tree.Node
    spots: Mapping[tree.Node, Spot]

    def __str__(self) -> str:
        return quoted(self.root)

    @cached_property
    def form(self) -> Form | None:
        """None if it is not linear in the values."""
        if nonlinear_part(self.root):
            return None
        spots = [*dict.fromkeys(self.spots.values())]
        named = {node: tree.Unknown(0, spots.index(spot)) for node, spot in self.spots.items()}
        root = rewritten(self.root, lambda node: named.get(node, node))
        form: Form = {s: partial_derivative(root, 0, k) or _NOTHING for k, s in enumerate(spots)}
        form[None] = without(root, lambda leaf: leaf.has_unknown) or _NOTHING
        return form

    def solved_for(self, spot: Spot, known: Mapping[Spot, tree.Node]) -> tree.Node | None:
        """A constant tree for this value, if the condition is linear and the others are known."""
        form = self.form
        if form is None or spot not in form or {*form} - {*known} != {spot, None}:
            return None
        terms = (
            c if s is None else tree.Product((c, known[s])) for s, c in form.items() if s != spot
        )
        return tree.Product((tree.negated(tree.Sum(tuple(terms))), tree.reciprocal(form[spot])))

    def ball(
        self, numbers: VariedNumbers, balls: Field, values: Mapping[Spot, ComplexBall]
    ) -> ComplexBall:
        return numbers.of_tree(self.root, balls, {n: values[s] for n, s in self.spots.items()})


class Conditions:
    """``points`` has a tree for each distinct point; those of the guesses come last."""

    def __init__(self, roots: Sequence[tree.Node], guesses: Sequence[Guess]) -> None:
        self.guesses = guesses
        self.parameters = [guess.name for guess in guesses if guess.value is None]
        named = [guess.value for guess in guesses if guess.value is not None]
        self.given_points = points_of([*roots, *named])
        values = [*(value for root in roots for value in values_in(root)), *named]
        self._spots = {value: (self._number(value), (value.place, value.order)) for value in values}
        trees = {k: value.point for value, (k, _) in self._spots.items()}
        self.points = [trees[k] for k in range(len(trees))]
        self.all = [Condition(r, {v: self._spots[v] for v in values_in(r)}) for r in roots]
        self.guessed = {g.name: self._spots[g.value] for g in guesses if g.value is not None}

    def _number(self, value: tree.ValueAt) -> int:
        point = constant_value(value.point)
        return next(k for k, other in enumerate(self.given_points) if same_point(point, other))

    def is_moving(self, k: int) -> bool:
        """Whether a point depends on an unknown number."""
        return not parameters_of(self.points[k]).isdisjoint(self.parameters)

    @cached_property
    def fixed_points(self) -> dict[int, Point]:
        given = enumerate(self.given_points)
        return {k: Point.of_datum(point) for k, point in given if not self.is_moving(k)}

    @property
    def is_linear(self) -> bool:
        is_fixed = len(self.fixed_points) == len(self.points)
        return is_fixed and all(condition.form is not None for condition in self.all)

    def places_at(self, k: int) -> list[Place]:
        return sorted({p for c in self.all for number, p in c.spots.values() if number == k})

    @cached_property
    def stated(self) -> dict[Spot, tree.Node]:
        """The values that one condition gives by itself."""
        pairs = ((s, c.solved_for(s, {})) for c in self.all for s in c.spots.values())
        return {spot: value for spot, value in pairs if value is not None}


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def miscounted(given: int, order: int, names: Iterable[str], remark: str = "") -> ValueError:
    needed = order + len(names := [*names])
    unknown = f", and one more for each of {', '.join(names)}" * bool(names)
    if given > needed:
        advice = "a parameter that is to be found must be named in guess"
    else:
        advice = "an eigenfunction needs one that fixes its scale" if names else ""
    return ValueError(
        f"there are too {'many' if given > needed else 'few'} conditions for a single solution: "
        f"the equation needs {order}{unknown}, but they amount to {given}{remark}"
        + (f"; {advice}" if advice else "")
    )
