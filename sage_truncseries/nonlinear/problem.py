"""Equations with initial values at a point, and the kind of series that is sought."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from math import factorial, inf, lcm
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..coefficients.kinds import Coefficient
from ..coefficients.singular_terms import Head, Terms
from ..constants.arbitrary import arbitrary_function
from ..constants.conversions import as_constant, names_in
from ..constants.element import Constant
from ..constants.fields import rational_value, unused_name
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading import tree
from ..reading.denominators import cleared
from ..reading.evaluation import Evaluator
from ..reading.polynomials import expanded
from ..reading.stored_trees import as_rows, from_rows
from ..reading.symbolic_output import as_symbolic
from ..series.made_up_names import constant_prefix
from ..storage import stored
from ..support.aliases import Field, Number
from ..support.limits import limits
from .beginnings import Beginning
from .system import Equation, Place, polynomial_degree

_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh", "erf", "airy_ai", "airy_bi")


@stored("nonlinear problem")
@dataclass(frozen=True, eq=False)
class Problem:
    """The roots are trees ``with_tails``, and ``initial`` has the derivatives of each unknown, or
    their limits at infinity. Unless it ``is_ramified``, only power series in the ``base``-th root of
    the local variable are sought. The ``symbols`` are solved for, and all others are generic."""

    roots: tuple[tree.Node, ...]
    chart: Chart
    unknowns: tuple[str, ...]
    initial: tuple[tuple[Constant | None, ...], ...]
    top: int
    is_ramified: bool = False
    is_system: bool = False
    symbols: tuple[str, ...] = ()
    base: int = 1
    given_bound: int | None = None
    reserved: frozenset[str] = frozenset()  # more names of the user's
    numbers: Field = QQ  # the user's, in which a family is given if it can be
    is_explicit: bool = False  # whether conditions on the constants are always solved
    ended: tuple[int, ...] = ()  # unknowns that a further equation sets to their known terms
    certifier: Callable | None = None  # a stored function from a branch and a bound to functions

    def _state(self) -> tuple:
        return as_rows(self.roots), *(getattr(self, field.name) for field in fields(self)[1:])

    @classmethod
    def _from_state(cls, rows: tuple, *rest: Any) -> Problem:
        return cls(from_rows(*rows), *rest)

    @property
    def size(self) -> int:
        return len(self.unknowns)

    @property
    def shown_unknowns(self) -> tuple[str, ...]:
        """Only the results of a system name them."""
        return self.unknowns if self.is_system else ()

    @property
    def bound(self) -> int:
        """On the vanishing order."""
        return limits.max_vanishing_order if self.given_bound is None else self.given_bound

    @cached_property
    def place(self) -> Place:
        return Place(self.chart, self.base)

    @property
    def evaluator(self) -> Evaluator:
        return self.place.evaluator(CONSTANTS, self.base)

    @cached_property
    def nodes(self) -> list[tree.Node]:
        return [node for root in self.roots for node in root.walk()]

    @cached_property
    def _fractions(self) -> list[tuple[tree.Node, list[tree.Node]]]:
        assert self._fixed_parts is not None  # a division by zero must be seen before it is cleared
        return [cleared(root, self.place.whole_exponent, thoroughly=True) for root in self.roots]

    @cached_property
    def equations(self) -> list[Equation]:
        return [Equation(top, self.size, self.place) for top, _ in self._fractions]

    @property
    def divisors(self) -> list[tree.Node]:
        """None may be the zero series."""
        return [divisor for _, own in self._fractions for divisor in own]

    @cached_property
    def orders(self) -> list[int]:
        return [max(equation.orders[j] for equation in self.equations) for j in range(self.size)]

    @cached_property
    def has_tails(self) -> bool:
        return any(
            isinstance(node, tree.Unknown) and node.place >= self.size for node in self.nodes
        )

    @property
    def is_rational(self) -> bool:
        """In the unknowns."""
        return not self.functions

    @property
    def is_algebraic(self) -> bool:
        return self.is_rational and not self.has_tails

    @cached_property
    def is_over_parameters(self) -> bool:
        """Whether there is one equation for each unknown, rational in all, with no other constants
        than rational functions of the parameters."""
        plain = (tree.Number, tree.Variable, tree.Unknown, tree.Sum, tree.Product)
        if self.has_tails or self.ended or self.symbols or len(self.roots) != self.size:
            return False
        return all(
            self.place.whole_exponent(n) is not None
            if isinstance(n, tree.Power)
            else isinstance(n, plain)
            for n in self.nodes
        ) and all(g.is_parameter for c in self.coefficients for g in c._generators())

    @cached_property
    def solved(self) -> dict[int, list[Sequence[Jet]]]:
        """Solutions that have a square root, by the root of the variable, for their conjugates."""
        return {}

    @property
    def is_generic(self) -> bool:
        """Whether special values of the free constants are left unexamined."""
        return not self.is_rational and not self.is_ramified

    @cached_property
    def functions(self) -> list[tree.Power | tree.Call]:
        """The parts that are not rational in the unknowns, from the inner ones on."""
        found = [
            node
            for node in self.nodes
            if node.has_unknown and isinstance(node, (tree.Power, tree.Call))
            if isinstance(node, tree.Call) or self.place.whole_exponent(node) is None
        ]
        return sorted(found, key=lambda node: sum(1 for _ in node.walk()))

    @property
    def transcendental_parts(self) -> list[tree.Power | tree.Call]:
        """The ``functions`` that are no rational powers. With any, no Newton polygon exists."""
        return [
            node
            for node in self.functions
            if isinstance(node, tree.Call)
            or not node.exponent.is_constant
            or rational_value(self.evaluator.plain(node.exponent).constant()) is None
        ]

    @cached_property
    def is_entire(self) -> bool:
        """Whether no value of the unknowns makes a part of an equation singular."""
        inner = (part for node in self.functions for part in node.walk() if part.has_unknown)
        return all(
            (self.place.whole_exponent(node) or -1) > 0
            if isinstance(node, tree.Power)
            else node.function.name in _ENTIRE
            for node in inner
            if isinstance(node, (tree.Power, tree.Call))
        )

    @cached_property
    def _fixed_parts(self) -> list[tuple[Head, Coefficient]]:
        parts = (c for n in self.nodes if n.has_unknown for c in n.children if not c.has_unknown)
        return [term for part in parts for term in self.evaluator(part).terms]

    @property
    def has_plain_parts(self) -> bool:
        """Whether all parts without unknowns are Laurent series."""
        return all(head.is_one() for head, _ in self._fixed_parts)

    @cached_property
    def coefficients(self) -> list[Constant]:
        """They generate the field of the parts without unknowns, as far as can be told."""
        return [*self.constants, *(c for _, part in self._fixed_parts for c in part.constants())]

    @property
    def own_root(self) -> int:
        """The root of the base variable that the parts without unknowns need."""
        return lcm(*(head.root_needed() or 1 for head, _ in self._fixed_parts))

    @cached_property
    def fineness(self) -> int:
        """As for ``Place.at``."""
        if not self.is_ramified:
            return 1
        roots = [*(equation.root for equation in self.equations), *self.divisors]
        return max(2, polynomial_degree(roots, self.evaluator, lambda leaf: 1))

    @cached_property
    def constants(self) -> list[Constant]:
        """Those of the equations, and the point."""
        numbers = (node for node in self.nodes if isinstance(node, tree.Number))
        leaves: list[Number] = [self.evaluator.plain(node).constant() for node in numbers]
        return [*leaves, as_constant(self.chart.point or 0, CONSTANTS)]

    @property
    def values(self) -> list[Constant]:
        return [value for own in self.initial for value in own if value is not None]

    @cached_property
    def taken(self) -> frozenset[str]:
        return self.reserved | names_in([*self.constants, *self.values]) | {self.chart.name}

    def with_symbols(self) -> Problem:
        """The symbols that only the initial values have are solved for."""
        names = names_in(self.values) - names_in(self.constants)
        return replace(self, symbols=tuple(sorted(names)))

    def constant_name(self, place: int, power: Number) -> str:
        """For a power of the local variable."""
        suffix = str(power).replace("/", "_").replace("-", "m")
        if self.size > 1:
            unknown = self.unknowns[place]
            names = f"{unknown}_{suffix}", f"c{unknown}_{suffix}", f"{unknown}__{suffix}"
            # Beside an unknown u_1, the name u_1_2 cannot be that of the power 1/2 of u.
            return unused_name([name for name in names if self.owner(name) == place], self.taken)
        given = [k for k, value in enumerate(self.initial[0]) if value is not None]
        return unused_name([constant_prefix(self.taken, given) + suffix], self.taken)

    def owner(self, name: str) -> int:
        """The unknown that a free constant is named after; -1 for a symbol of the user's."""
        if name in self.symbols:
            return -1
        places = [j for j, u in enumerate(self.unknowns) if name.startswith((f"{u}_", f"c{u}_"))]
        return max(places, key=lambda j: len(self.unknowns[j]), default=0)

    def free_term(self, place: int, power: Number) -> tuple[str, Constant]:
        """A constant and its term's coefficient; in a power series, it is the derivative."""
        name = self.constant_name(place, power)
        is_derivative = power.is_integer() and power > 0 and not self.is_ramified
        return name, CONSTANTS._parameter(name) / (factorial(power) if is_derivative else 1)

    def start(self) -> list[Beginning]:
        free, series, vanishing = list(self.symbols), [], []
        for place, values in enumerate(self.initial):
            terms: dict[int, Constant] = {}
            last = len(values) - 1
            for k, value in enumerate(values):
                if self.chart.at_infinity and value is not None and terms:
                    vanishing.append(value)  # the derivatives of what has a limit tend to 0
                elif self.chart.at_infinity and value is not None:
                    terms[last := -k] = value * self.chart.sign**k / factorial(k)
                elif value is not None:
                    terms[k] = value / factorial(k)
                elif not self.chart.at_infinity:
                    name, terms[k] = self.free_term(place, QQ(k))
                    free.append(name)
            unknown = -inf if self.is_ramified else 0
            zero = Jet.zero(CONSTANTS, last * self.base + 1 if values else unknown)
            series.append(
                sum((Jet.term(CONSTANTS, c, k * self.base) for k, c in terms.items()), zero)
            )
        start = Beginning(
            series=tuple(series),
            root=self.base,
            least_root=self.base,
            free=tuple(free),
            keeps_equations=self._keeps_equations,
        )
        return start.where_defined(self.values).imposing(*vanishing)

    @property
    def _keeps_equations(self) -> bool:
        """Singular needs minutes where roots are quick: with transcendental values, and for
        equations like the last two of Painlevé at a fixed singular point."""
        if self.is_explicit or self.is_ramified or not self.is_algebraic or self.base > 1:
            return False
        if self.values and narrow_field([*self.coefficients, *self.values]) is CONSTANTS:
            return False
        if self.size > 1 or self.orders[0] < 2 or not (self.divisors or names_in(self.constants)):
            return True
        return not self._is_like_painleve()

    def _is_like_painleve(self) -> bool:
        """The highest derivative stands in terms of degree 3 or more, and in none at the point."""
        terms = expanded(self.equations[0].root, self.evaluator, lambda _: (Terms(CONSTANTS), True))
        order = self.orders[0]
        weight = 2 * order if self.chart.at_infinity else 0
        highest = {m: c.low() + weight for m, c in terms.items() if (0, order) in m}
        lowest = min([0, *(c.low() for c in terms.values())])
        return bool(highest) and min(highest.values()) > lowest and max(map(len, highest)) > 2

    def presented(self, roots: Sequence[tree.Node]) -> Any:
        """A prolongation, as the user would give it."""
        functions = [arbitrary_function(name)(SR.symbol(self.chart.name)) for name in self.unknowns]
        sides = [as_symbolic(root, self.chart, functions.__getitem__) for root in roots]
        if any(side is None for side in sides):
            raise ValueError("a coefficient given term by term has no formula to write down")
        equations = [side == 0 for side in sides]
        return equations if self.is_system else equations[0]
