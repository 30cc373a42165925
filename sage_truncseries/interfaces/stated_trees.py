"""The equations of ``desolve_series``, which its solutions with initial values keep."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import count
from typing import TYPE_CHECKING, Any

from sage.rings.integer import Integer
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..constants.arbitrary import arbitrary_function
from ..constants.conversions import as_constant
from ..constants.fields import rational_value
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..operators.initial_value_problem import InitialValueProblem
from ..operators.kept_functions import Initial
from ..operators.listed_solutions import ListedSolution
from ..operators.stated_operators import Place, linear_places
from ..reading import tree
from ..reading.calculus import order_of, written_out
from ..reading.evaluation import quoted
from ..reading.linear_forms import nonlinear_part
from ..reading.rewriting import with_children, with_each_o_term
from ..reading.stored_trees import as_rows, from_rows, with_values
from ..reading.symbolic_output import as_symbolic
from ..series.kept_problem import KeepsProblem
from ..series.substitution import Substitution
from ..solutions.formal_basis import FormalSolutions
from ..solutions.formal_vectors import FormalVectors
from ..solutions.inhomogeneous import InhomogeneousSolutions
from ..solutions.named_solutions import NamedSolutions
from ..storage import stored
from ..support.aliases import Number

if TYPE_CHECKING:
    from ..numerics.paths.starts import Start
    from ..numerics.stepping.equations import Equation

# Takes the trees, whether they are a system, the point, the initial values of each unknown and
# ``top``. It must be a ``stored_function``.
Solver = Callable[[Sequence[tree.Node], bool, Chart, Initial, "int | None"], Any]


def solved_and_kept(
    solver: Solver,
    equations: Sequence[tree.Equation],
    is_system: bool,
    chart: Chart,
    initial: Initial,
    top: int | None,
) -> Any:
    """What the solver gives. Each solution of a linear equation keeps the problem, and so does the
    one that initial values fix."""
    roots = tuple(equation.tree for equation in equations)
    found = solver(roots, is_system, chart, initial, top)
    stated = StatedTrees(roots, equations[0].unknowns, is_system, chart, solver)
    if (solutions := _single(found, is_system)) is None:
        # Not the operator's: an O-term has its bound as it is written here.
        if listed := _listed(found, is_system):
            homogeneous = replace(stated, roots=tuple(map(_homogeneous, roots)))
        for (kind, position), entries in listed.items():
            own = stated if kind == "particular" else homogeneous
            ListedSolution(own, chart, kind, position).kept_by(entries)
        return found
    kept = InitialValueProblem(stated, chart, initial).kept_by(solutions)
    return NamedSolutions(chart, kept, stated.unknowns) if is_system else kept[0]


def _listed(found: Any, is_system: bool) -> dict[tuple[str, int], list[Any]]:
    solutions = {}
    if isinstance(found, InhomogeneousSolutions):
        solutions["particular", 0], found = found
    if isinstance(found, (FormalSolutions, FormalVectors)):
        solutions.update({("formal", k): solution for k, solution in enumerate(found)})
    return {key: list(y) if is_system else [y] for key, y in solutions.items()}


def _single(found: Any, is_system: bool) -> list[KeepsProblem] | None:
    solutions = found if is_system and type(found) is list else [found]
    return solutions if solutions and all(isinstance(y, KeepsProblem) for y in solutions) else None


@stored("stated trees")
@dataclass(frozen=True, eq=False)
class StatedTrees:
    """Implements ``Equations``. Each root is to be zero; ``Unknown.place`` counts the names."""

    roots: tuple[tree.Node, ...]
    unknowns: tuple[str, ...]
    is_system: bool
    chart: Chart
    solver: Solver

    def _state(self) -> tuple:
        return as_rows(self.roots), self.unknowns, self.is_system, self.chart, self.solver

    @classmethod
    def _from_state(cls, rows: tuple, *rest: Any) -> StatedTrees:
        return cls(from_rows(*rows), *rest)

    def _with_tails(self, change: Callable[[int, tree.BigOh], tree.Node]) -> StatedTrees:
        """O-terms are counted from left to right."""
        numbers = count()
        roots = (with_each_o_term(r, lambda node: change(next(numbers), node)) for r in self.roots)
        return replace(self, roots=tuple(roots))

    @cached_property
    def _tails(self) -> list[tree.BigOh]:
        found: list[tree.BigOh] = []

        def noted(number: int, node: tree.BigOh) -> tree.Node:
            found.append(node)
            return node

        self._with_tails(noted)
        return found

    @property
    def tail_count(self) -> int:
        return len(self._tails)

    @cached_property
    def _is_linear(self) -> bool:
        return not any(map(nonlinear_part, self.roots))

    def solutions(self, chart: Chart, initial: Initial, top: int) -> Sequence[Any]:
        found = self.solver(self.roots, self.is_system, chart, initial, top)
        if (solutions := _single(found, self.is_system)) is None:
            raise ValueError("the initial values fix no single solution of this equation")
        return solutions

    def prolonged(self, tails: Sequence[Sequence[int]], index: int) -> StatedTrees:
        step = _power(tree.Variable(True), QQ((1, index)))
        return self._with_tails(lambda i, node: _times(node.size, tails[i], step))

    def presented(self, chart: Chart) -> Any:
        functions = [arbitrary_function(name)(SR.symbol(chart.name)) for name in self.unknowns]
        sides = [as_symbolic(root, chart, functions.__getitem__) for root in self.roots]
        if any(side is None for side in sides):
            raise ValueError(
                "an equation with an infinite sum has no symbolic form; for a counterexample, solve "
                "it with series_solution of its operator"
            )
        equations = [side == 0 for side in sides]
        return equations if self.is_system else equations[0]

    def with_values(self, put: Substitution) -> StatedTrees:
        return replace(self, roots=with_values(self.roots, put), chart=put.chart(self.chart))

    def places(self) -> list:
        if not self._is_linear:
            if not self._tails:
                raise ValueError(
                    "this nonlinear equation has no O-term whose precision could matter"
                )
            return list(range(self.tail_count))
        roots = (written_out(root, self.chart) for root in self.roots)
        orders = [[order_of(root, j) for j in range(len(self.unknowns))] for root in roots]
        return linear_places(orders, any(map(_has_free_tail, self.roots)), self.is_system)

    def with_big_ohs(
        self, tails: Sequence[Sequence[int]], ends: Mapping[Any, Number]
    ) -> StatedTrees:
        if not self._is_linear:
            return self._with_tails(lambda i, node: _known_further(node, tails[i], ends.get(i)))
        roots = list(self.prolonged(tails, 1).roots)
        for place, end in ends.items():
            roots[place[0]] = tree.Sum((roots[place[0]], _big_oh_at(place, end)))
        return replace(self, roots=tuple(roots))

    def least_exponent(self, place: Any) -> Number | None:
        return None if self._is_linear else _base_and_exponent(self._tails[place])[1]

    def listed(self, kind: str, position: int, top: int) -> list[Any]:
        initial: Initial = [] if self.is_system else [[]]
        found = self.solver(self.roots, self.is_system, self.chart, initial, top)
        return _listed(found, self.is_system)[kind, position]

    def for_numerics(self, bound: object) -> Equation:
        from ..numerics.stepping.statements import Statement  # these take long to load
        from .certified_route import equation_of

        return equation_of(Statement.of(self.roots, self.unknowns, self.chart), bound)

    def start(self, chart: Chart, initial: Initial, bound: object) -> Start | None:
        from ..numerics.stepping.statements import Statement
        from .certified_route import start_of_values

        if chart.at_infinity:
            return None
        statement = Statement.of(self.roots, self.unknowns, chart)
        return start_of_values(statement, chart.point or 0, initial, bound)


def _power(base: tree.Node, exponent: Number) -> tree.Node:
    return tree.Power(base, tree.Number(QQ(exponent)))


def _times(size: tree.Node, terms: Sequence[int], step: tree.Node) -> tree.Node:
    """``size`` times a polynomial in ``step``."""
    kept = [
        tree.Product((tree.Number(Integer(c)), size, *[_power(step, n)] * (n > 0)))
        for n, c in enumerate(terms)
        if c
    ]
    return tree.Sum(tuple(kept)) if kept else tree.Number(Integer(0))


def _big_oh_at(place: Place, end: Number) -> tree.Node:
    big_oh = tree.BigOh(_power(tree.Variable(True), end))
    return tree.Product((big_oh, tree.Unknown(place[2], place[1]))) if place[1:] else big_oh


def _base_and_exponent(node: tree.BigOh) -> tuple[tree.Node, Number]:
    size = node.size
    if isinstance(size, tree.Power) and isinstance(size.exponent, tree.Number):
        if (exponent := rational_value(as_constant(size.exponent.value, CONSTANTS))) is not None:
            return (size.base, exponent) if exponent > 0 else (_power(size.base, -1), -exponent)
    if size.is_constant:
        return tree.Variable(True), QQ.zero()
    if isinstance(size, (tree.Variable, tree.Unknown, tree.Sum)):
        return size, QQ.one()
    raise ValueError(f"{quoted(node)} is no power of one thing, so it has no exponent to raise")


def _known_further(node: tree.BigOh, terms: Sequence[int], end: Number | None) -> tree.Node:
    base, _ = _base_and_exponent(node)
    known = _times(node.size, terms, base)
    return known if end is None else tree.Sum((known, tree.BigOh(_power(base, end))))


def _homogeneous(root: tree.Node) -> tree.Node:
    """Of a linear equation: the terms that have an unknown."""

    @cache
    def part(node: tree.Node) -> tree.Node:
        kept = (c for c in node.children if c.has_unknown or not isinstance(node, tree.Sum))
        children = tuple(part(c) if c.has_unknown else c for c in kept)
        return with_children(node, children) if children else node

    return part(root)


def _has_free_tail(node: tree.Node) -> bool:
    """Whether the terms of a linear equation that have no unknown have an O-term."""
    if not node.has_unknown:
        return any(isinstance(inner, tree.BigOh) for inner in node.walk())
    if isinstance(node, tree.Product):
        (inner,) = (factor for factor in node.factors if factor.has_unknown)
        others = (factor for factor in node.factors if factor is not inner)
        return _has_free_tail(inner) or (_has_free_term(inner) and any(map(_has_free_tail, others)))
    return any(map(_has_free_tail, node.children))


def _has_free_term(node: tree.Node) -> bool:
    inner = (child for child in node.children if child.has_unknown or isinstance(node, tree.Sum))
    return not node.has_unknown or any(map(_has_free_term, inner))
