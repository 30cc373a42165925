"""The value of a tree at a point: for coefficients, right sides and nonlinear terms alike."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import reduce
from typing import TypeVar

from sage.rings.rational_field import QQ

from ..coefficients.errors import NoExpansion
from ..coefficients.expander import OF_REAL_ARGUMENTS
from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.sides import first_complex
from ..coefficients.singular_terms import NeedsRoot, Terms, applied, raised
from ..constants.conversions import as_constant
from ..constants.values import NoValue
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..support.aliases import Field
from ..support.folding import sum_in_pairs
from ..support.interrupts import guarded, text_of
from ..support.limits import check_limit
from ..support.notices import shortened
from . import tree
from .calculus import derivation_factor
from .sage_series import series_coefficient

_Result = TypeVar("_Result")


class Evaluator:
    """Trees as series in the ``root``-th root of the local variable, over one field."""

    def __init__(self, chart: Chart, field: Field, root: int = 1) -> None:
        self.chart, self.field, self.root = chart, field, root
        self._values: dict[tree.Node, Terms] = {}

    def with_unknowns(self, value: Callable[[tree.Unknown], Coefficient]) -> Evaluator:
        """An evaluator for trees with unknowns; it shares the values of all other nodes."""
        return _WithUnknowns(self, value)

    @property
    def slope(self) -> Exact:
        """``d/dx`` is this times the derivative by the root."""
        step = QQ((1, self.root))
        if self.chart.at_infinity:
            return Exact.term(self.field, -self.chart.sign * step, 1 + self.root)
        return Exact.term(self.field, step, 1 - self.root)

    def __call__(self, node: tree.Node) -> Terms:
        if node not in self._values:
            with self.blaming(node):
                self._values[node] = self._value(node)
        return self._values[node]

    def known_value(self, node: tree.Node) -> Terms:
        """The value if it has been computed, else zero."""
        return self._values.get(node) or Terms(self.field)

    def plain(self, node: tree.Node) -> Coefficient:
        with self.blaming(node):
            return self(node).plain()

    @contextmanager
    def blaming(self, node: tree.Node) -> Iterator[None]:
        """An error from inside names this node, and has it as ``culprit``, unless it has one."""
        try:
            try:
                yield
            except NoValue as error:
                raise NoExpansion(str(error)) from None
        except (ValueError, ArithmeticError) as error:
            if node.source is not None and not hasattr(error, "culprit"):
                error.culprit = node  # type: ignore[union-attr]
                if isinstance(error, NoExpansion):
                    error.in_formula(quoted(node), Plain(self.chart).local_variable())
            raise

    def _value(self, node: tree.Node) -> Terms:
        if isinstance(node, tree.Number):
            return Terms.number(self.field, as_constant(node.value, self.field))
        if isinstance(node, tree.Variable):
            return Terms.of(self._variable(node.is_local))
        if isinstance(node, tree.Series):
            if node.at_origin and not self.chart.is_origin:
                raise ValueError("an infinite sum is read only at the origin")
            series = series_coefficient(node.value, self.field, self.chart)
            return Terms.of(series.in_root(self.root))
        values = [self(child) for child in node.children]
        if isinstance(node, tree.Sum):
            return sum_in_pairs(values)
        if isinstance(node, tree.Product):
            return reduce(operator.mul, values)
        if isinstance(node, tree.Power):
            return raised(values[0], values[1], node.base.has_unknown)
        if isinstance(node, tree.Call):
            return applied(node.function, values, node.has_unknown)
        if isinstance(node, tree.BigOh):
            return self._big_oh(values[0])
        if isinstance(node, tree.Derived):
            factor = self(derivation_factor(node, self.chart)) * Terms.of(self.slope)
            return factor * values[0].derivative()
        raise ValueError("the unknown function cannot stand in a coefficient")

    def _variable(self, is_local: bool) -> Exact:
        chart, local = self.chart, Exact.term(self.field, 1, self.root)
        if is_local or chart.is_origin:
            return local
        if chart.at_infinity:
            return Exact.term(self.field, chart.sign, -self.root)
        return local.plus(Exact.term(self.field, as_constant(chart.point, self.field)))

    def _big_oh(self, size: Terms) -> Terms:
        head, power = size.single()
        if not isinstance(power, Exact) or not power.is_monomial():
            raise ValueError(
                f"an O-term must be a power of {Plain(self.chart).local_variable()}, the variable "
                "at the point of expansion; a truncated coefficient cannot be moved to another "
                "point, as every term there depends on all its unknown terms"
            )
        return Terms(self.field, [(head, Truncated(Jet.zero(self.field, power.top.shift)))])


class _WithUnknowns(Evaluator):
    def __init__(self, fixed: Evaluator, value: Callable[[tree.Unknown], Coefficient]) -> None:
        super().__init__(fixed.chart, fixed.field, fixed.root)
        self._fixed, self._unknown = fixed, value
        self._needs_real: tree.Call | None = None
        self._unchecked: list[Terms] = []

    def __call__(self, node: tree.Node) -> Terms:
        """Newton's method takes ``abs(y)`` for ``y`` or ``-y``, also in terms that it has yet to
        find. That is right only if all else is real."""
        is_new, value = node not in self._values, super().__call__(node)
        if is_new and self.field is not QQ:
            self._unchecked.append(value)
            if isinstance(node, tree.Call) and node.function.is_sages(*OF_REAL_ARGUMENTS):
                self._needs_real = node if node.has_unknown else self._needs_real
            if self._needs_real is not None:
                self._check_real(self._needs_real)
        return value

    def _check_real(self, call: tree.Call) -> None:
        values, self._unchecked = self._unchecked, []
        numbers = (c for value in values for _, series in value.terms for c in series.constants())
        if first_complex(numbers) is not None:
            with self.blaming(call):
                raise NoExpansion(
                    f"{call.function.name} of an unknown is not analytic in a problem with complex numbers"
                )

    def known_value(self, node: tree.Node) -> Terms:
        return super().known_value(node) if node.has_unknown else self._fixed.known_value(node)

    def _value(self, node: tree.Node) -> Terms:
        if isinstance(node, tree.Unknown):
            return Terms.of(self._unknown(node))
        return super()._value(node) if node.has_unknown else self._fixed(node)


def quoted(node: tree.Node) -> str:
    return shortened(text_of(node.source))


@guarded
def with_enough_roots(
    chart: Chart, field: Field, compute: Callable[[Evaluator], _Result]
) -> _Result:
    """Run a computation, starting again in a root of the variable whenever it asks for one."""
    root = 1
    while True:
        try:
            return compute(Evaluator(chart, field, root))
        except NeedsRoot as request:
            root *= request.index
            check_limit("max_ramification", root, "the common denominator of the exponents")


def blame_heads(evaluator: Evaluator, root: tree.Node, error: NoExpansion) -> NoExpansion:
    """For terms that do not fit together: name the innermost formula that is no Puiseux series."""

    def fault(node: tree.Node) -> str | None:
        heads = (head for head, _ in evaluator.known_value(node).terms)
        return next((head.fault() for head in heads if head.root_needed() is None), None)

    for node in root.walk():
        if node.source is not None and fault(node) and not any(map(fault, node.children)):
            reason = f"it has {fault(node)} there, and is no factor of the whole equation"
            named = NoExpansion(reason).in_formula(
                quoted(node), Plain(evaluator.chart).local_variable()
            )
            named.culprit = node  # type: ignore[attr-defined]
            return named
    return error
