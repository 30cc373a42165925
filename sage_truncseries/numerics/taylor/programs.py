"""The formulas of a nonlinear equation as a list of operations on series, each done once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, cached_property, partial
from math import ceil
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall

from ...constants.fields import integer_value
from ...constants.values import Function, named
from ...reading import tree
from ...reading.evaluation import quoted
from ...reading.rewriting import rewritten
from ..enclosures.balls import TooWide, size_in_bits
from ..enclosures.formulas import Formulas, applied_to
from ..enclosures.models import Model
from ..enclosures.numbers import STEPS
from ..enclosures.special_functions import not_enclosed, varying_and_others
from ..stepping.polynomial_rows import rational_function, whole_exponent
from .applied_series import Composed, Exponential, Inverse, Logarithm, Stepped
from .fixed_point import FixedPoint
from .fixed_series import Dot, FixedSeries, Known, Rounded

UNIT = tree.Number(1)
ENTIRE = ("known", "unknown", "dot", "exp", "sin", "sinh", "partner")  # kinds of operations
_QUOTIENTS = {
    **{f"tan{h}": (f"sin{h}", f"cos{h}") for h in ("", "h")},
    **{f"cot{h}": (f"cos{h}", f"sin{h}") for h in ("", "h")},
    **{f"sec{h}": (None, f"cos{h}") for h in ("", "h")},
    **{f"csc{h}": (None, f"sin{h}") for h in ("", "h")},
}
_SINES = {"cos": "sin", "cosh": "sinh"}
_SMALLER_DISCS = 64


class Operation(NamedTuple):
    """The operands are earlier operations, by their numbers. Those of a "dot" are in pairs."""

    kind: str
    operands: tuple[int, ...] = ()
    detail: object = None


def elementary(root: tree.Node) -> tree.Node:
    """With quotients for tan and its kin."""

    def quotient(node: tree.Node) -> tree.Node:
        if node.is_constant or not isinstance(node, tree.Call) or _name_of(node) not in _QUOTIENTS:
            return node
        top, bottom = (
            UNIT if name is None else tree.Call(named(name), node.arguments, source=node.source)
            for name in _QUOTIENTS[node.function.name]
        )
        return tree.Product((top, tree.reciprocal(bottom)))

    return rewritten(root, quotient)


def _name_of(call: tree.Call) -> str | None:
    """Of one of Sage's functions of one argument."""
    name = call.function.name
    return name if len(call.arguments) == 1 and call.function.is_sages(name) else None


def _product(factors: Sequence[tree.Node]) -> tree.Node:
    kept = tuple(factor for factor in factors if factor is not UNIT)
    if not kept:
        return UNIT
    product = tree.Product(kept) if len(kept) > 1 else kept[0]
    value = rational_function([product]) if product.is_constant else None
    return UNIT if value and integer_value(value[0].constant()) == 1 else product


class Program:
    """``number(tree)`` adds what a tree needs, and gives the operation that has its value."""

    def __init__(self) -> None:
        self.operations: list[Operation] = []
        self._numbers: dict[Operation, int] = {}
        self._of_trees: dict[tree.Node, int] = {}

    def _add(self, kind: str, *operands: int, detail: object = None) -> int:
        operation = Operation(kind, operands, detail)
        if operation not in self._numbers:
            self._numbers[operation] = len(self.operations)
            self.operations.append(operation)
        return self._numbers[operation]

    def number(self, node: tree.Node) -> int:
        if node not in self._of_trees:
            self._of_trees[node] = self._new(node)
        return self._of_trees[node]

    def needed(self, numbers: Iterable[int]) -> list[int]:
        """For these values, in order."""
        found = set(numbers)
        for number in reversed(range(len(self.operations))):
            found.update(self.operations[number].operands if number in found else ())
        return sorted(found)

    @cached_property
    def known(self) -> list[tree.Node]:
        """The largest parts that are free of unknowns; to be asked once all trees are in."""
        return [o.detail for o in self.operations if o.kind == "known"]  # type: ignore[misc]

    def _new(self, node: tree.Node) -> int:
        if not node.has_unknown:
            return self._add("known", detail=node)
        if isinstance(node, tree.Unknown):
            return self._add("unknown", detail=(node.place, node.order))
        if isinstance(node, (tree.Sum, tree.Product)):
            return self._add("dot", *(n for pair in self._pairs(node, UNIT) for n in pair))
        if isinstance(node, tree.Power):
            return self._power(node)
        if isinstance(node, tree.Call):
            return self._call(node)
        raise ValueError(f"no certified value can be had with {quoted(node)}")

    def _pairs(self, node: tree.Node, factor: tree.Node) -> list[tuple[int, int]]:
        """Whose products add up to the node times a known factor."""
        if not node.has_unknown:
            return [(self.number(UNIT), self.number(_product([factor, node])))]
        if isinstance(node, tree.Sum) and factor.is_constant and node not in self._of_trees:
            known = tuple(term for term in node.terms if not term.has_unknown)
            terms = [term for term in node.terms if term.has_unknown]
            terms += [tree.Sum(known)] if known else []
            return [pair for term in terms for pair in self._pairs(term, factor)]
        if not isinstance(node, tree.Product):
            return [(self.number(factor), self.number(node))]
        factors = _flat(node)
        factor = _product([factor, *(f for f in factors if not f.has_unknown)])
        first, *others = (f for f in factors if f.has_unknown)
        if not others:
            return self._pairs(first, factor)
        if factor is not UNIT and factor.is_constant and isinstance(others[-1], tree.Sum):
            others[-1], factor = tree.Sum((tree.Product((factor, others[-1])),)), UNIT
        *numbers, last = sorted(map(self.number, (first, *others)))
        total = numbers[0]
        for number in numbers[1:]:
            total = self._add("dot", total, number)
        if factor is UNIT:
            return [(total, last)]
        return [(self._add("dot", self.number(factor), total), last)]

    def _power(self, node: tree.Power) -> int:
        if (exponent := whole_exponent(node)) is None:
            logarithm = tree.Call(named("log"), (node.base,), source=node.source)
            return self._add("exp", self.number(tree.Product((node.exponent, logarithm))))
        if not exponent:
            return self.number(UNIT)
        base = self.number(node.base)
        base = total = base if exponent > 0 else self._add("inverse", base)
        for digit in f"{abs(exponent):b}"[1:]:
            total = self._add("dot", total, total)
            total = self._add("dot", base, total) if digit == "1" else total
        return total

    def _call(self, node: tree.Call) -> int:
        varying, others = varying_and_others(node.function, node.arguments)
        if not all(other.is_constant for other in others):
            raise not_enclosed(node.function)
        name = _name_of(node)
        argument = self.number(varying)
        if name in ("exp", "sin", "sinh"):
            return self._add(name, argument)
        if name in _SINES:
            return self._add("partner", self._add(_SINES[name], argument))
        if name == "log":
            return self._add("log", argument, self._add("inverse", argument))
        if name in STEPS:
            return self._add("step", argument, detail=(STEPS[name], name))
        if name == "abs":
            return self._add("dot", self._add("step", argument, detail=((-1, 1), name)), argument)
        return self._add("call", argument, detail=node)


def _flat(node: tree.Node) -> list[tree.Node]:
    if isinstance(node, tree.Product) and node.has_unknown:
        return [inner for factor in node.factors for inner in _flat(factor)]
    return [node]


class Functions:
    """Models of functions and their derivatives on discs round points, as large as is easy."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas, self._plain = formulas, cache(self._largest)

    def _largest(
        self, function: Function, others: tuple[tree.Node, ...], centre: _Same
    ) -> tuple[Model, int]:
        x, top = self._formulas.variable, ceil(max(size_in_bits(centre.ball) - 2, 0))
        for k in range(_SMALLER_DISCS):
            power = top - k - k * k // 16
            line = Model.of(x.balls, [x.balls(centre.ball), x.balls.one() << power], x.bits)
            try:
                return applied_to(function, line, [*map(self._formulas, others)], None), power
            except TooWide as error:
                failure = error
        raise TooWide(f"{failure.reason} of {function.name}", 0)

    def around(self, call: tree.Call, centre: ComplexBall) -> tuple[Model, int]:
        """And the k for which the disc has the radius ``2^k``."""
        _, others = varying_and_others(call.function, call.arguments)
        model, power = self._plain(call.function._replace(orders=()), tuple(others), _Same(centre))
        for _ in call.function.orders:
            power -= 1
            model = model.derivative_inside().scaled(model.balls.one() >> power)
        return model, power


class _Same:
    """A ball as a key."""

    def __init__(self, ball: ComplexBall) -> None:
        self.ball = ball

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and bool(self.ball.identical(other.ball))


def series_of(
    program: Program,
    fixed: FixedPoint,
    known: Callable[[tree.Node], Rounded],
    unknowns: Mapping[tuple[int, int], FixedSeries],
    functions: Callable[[], Functions],
) -> list[FixedSeries]:
    """One for each operation, as yet without terms."""
    found: list[FixedSeries] = []
    detail: object
    for kind, numbers, detail in program.operations:
        operands = [found[number] for number in numbers]
        new: FixedSeries
        if kind == "dot":
            new = Dot(fixed, [*zip(operands[::2], operands[1::2], strict=True)])
        elif kind == "known":
            new = Known(fixed, known(detail))  # type: ignore[arg-type]
        elif kind == "unknown":
            new = unknowns[detail]  # type: ignore[index]
        elif kind == "partner":
            new = operands[0].partner  # type: ignore[attr-defined]
        elif kind == "inverse":
            new = Inverse(*operands)
        elif kind == "log":
            new = Logarithm(*operands)
        elif kind == "step":
            new = Stepped(operands[0], *detail)  # type: ignore[misc]
        elif kind == "call":
            new = Composed(operands[0], partial(functions().around, detail))  # type: ignore[arg-type]
        else:
            new = Exponential(operands[0], kind)
        found.append(new)
    return found
