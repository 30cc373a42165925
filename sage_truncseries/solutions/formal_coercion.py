"""How numbers, series and formulas become elements of the ring of formal solutions."""

from __future__ import annotations

import operator
from math import inf
from typing import Any

from sage.categories.action import Action
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.symbolic.expression import Expression, SymbolicSeries
from sage.symbolic.ring import SR, SymbolicRing

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient
from ..constants.conversions import as_constant, field_holding, to_symbolic
from ..constants.embeddings import into_least_field
from ..constants.fields import constant_field, rational_value
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading.evaluation import Evaluator, quoted, with_enough_roots
from ..reading.sage_series import series_coefficient, series_ring
from ..reading.symbolic import SymbolicReader
from ..reading.tree import Node
from ..series.blocks import Block, collected, over_one_field
from ..series.formal_ring import FormalRing
from ..series.formal_sum import DEFAULT_LENGTH, FormalSum
from ..series.sage_forms import variable_names


class CoercingRing(FormalRing):
    """The part of the ring that Sage's coercion model calls."""

    def _element_constructor_(self, value: Any = 0) -> Any:
        return self._converted(value, DEFAULT_LENGTH)

    def _converted(self, value: Any, length: int) -> Any:
        """An infinite series gets ``length`` powers of the local variable."""
        chart, home = self._chart, parent(value)
        if home is self:
            return value
        chart.require_same(getattr(value, "_chart", chart))
        if hasattr(value, "_as_formal_solution"):
            return value._as_formal_solution(length)
        functions = series_ring(home)
        if functions is not None and functions.name == chart.variable:
            if chart.name not in variable_names(functions.base):
                series = series_coefficient(value, constant_field(functions.base), chart)
                return self._of(collected([Block.of_series(*_expansion(series, length))]))
        if functions is not None and functions.kind in ("series", "lazy"):
            raise TypeError(f"a series in {functions.name} is none in {chart.variable}")
        # A symbol is a parameter, even if it has the name of the local variable in Sage's rings.
        local = None if isinstance(value, Expression) else chart.variable
        if functions is not None and functions.kind == "laurent polynomial":
            value = SR(value)
        if {chart.name, chart.variable} & set(variable_names(home)):
            value = to_symbolic(value)
        if isinstance(value, SymbolicSeries) and chart.at_infinity:
            if not value.is_terminating_series():  # its O-term would be read as a pole
                raise TypeError(f"the series {value} is at a finite point, and not at infinity")
        if isinstance(value, Expression):
            if {chart.name, local} & set(map(str, value.variables())):
                node = SymbolicReader(chart.name, local=local).node(SR(value))
                return self._of(_formula_blocks(node, chart, length))
        return self._of(collected([constant_block(value)]))

    def _coerce_map_from_(self, other: Any) -> bool:
        if other is int or isinstance(other, SymbolicRing):
            return True
        if not isinstance(other, Parent) or isinstance(other, FormalRing):
            return False
        chart, functions = self._chart, series_ring(other)
        # A series at the origin is refused when it comes; else Sage would make us its constants.
        is_own = functions is not None and functions.name in (chart.name, chart.variable)
        try:
            constant_field(functions.base if functions and is_own else other)
        except (TypeError, ValueError, AttributeError, NotImplementedError):
            return False
        return True

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Action | None:
        if operation not in (operator.add, operator.sub, operator.mul, operator.truediv):
            return None
        if isinstance(other, MatrixSpace) and operation in (operator.add, operator.sub):
            is_square = other.nrows() == other.ncols()
            return _OnTheDiagonal(other, self, not self_on_left, operation) if is_square else None
        if isinstance(other, Parent) and not isinstance(other, (FormalRing, SymbolicRing)):
            functions = series_ring(other)
            is_number = other.base_ring() is other and hasattr(other, "characteristic")
            is_number |= hasattr(other, "to_prec")
            if other.base_ring() is self or not (
                functions or is_number or self._coerce_map_from_(other)
            ):
                return None
        elif not isinstance(other, Parent) and other not in (float, complex):
            if not hasattr(other, "_as_formal_solution"):
                return None
        return None if other is self else _MixedArithmetic(other, self, not self_on_left, operation)


class _MixedArithmetic(Action):
    """The other operand is expanded as far as the solution is known, or the error says why not."""

    def _act_(self, other: Any, own: FormalSum) -> FormalSum:
        ring, length = own.parent(), own._length()
        converted = ring._converted(other, length)
        if self.operation() in (operator.add, operator.sub):
            if (missing := _shortfall(converted, own)) > 0:
                converted = ring._converted(other, length + missing)
        operands = (converted, own) if self.is_left() else (own, converted)
        return self.operation()(*operands)


class _OnTheDiagonal(Action):
    """Sage's own sum of a matrix and a scalar takes a bare O-term for zero."""

    def _act_(self, matrix: Any, own: FormalSum) -> Any:
        ring, places = own.parent(), range(matrix.nrows())
        space = MatrixSpace(ring, len(places))
        scalar = space([own if i == j else ring.zero() for i in places for j in places])
        matrix = space(matrix.list())
        return self.operation()(*((matrix, scalar) if self.is_left() else (scalar, matrix)))


def _shortfall(summand: FormalSum, own: FormalSum) -> int:
    """By how many powers a summand ends before the solution does."""
    missing = [0]
    for block in summand._blocks:
        for other in own._blocks:
            ends = [w.prec for w in other.parts if w.prec != inf]
            if ends and block.precision() != inf:
                (one,), (two,) = over_one_field([block], [other])
                if (gap := rational_value(two.exponent - one.exponent)) is not None:
                    gap += QQ((max(ends), other.index)) - QQ((block.precision(), block.index))
                    missing.append(int(gap.ceil()))
    return max(missing)


def constant_block(value: Any) -> Block:
    field = field_holding([value])
    return Block.of_series(Jet.term(field, as_constant(value, field)))


def _expansion(series: Coefficient, length: int) -> tuple[Jet, int]:
    """All known terms of a truncated series, and ``length`` powers of an infinite one."""
    inner = series.in_root(series.index)
    if inner.precision != inf:
        return inner.expand(inner.precision), series.index
    return inner.relative(length * series.index), series.index


def _formula_blocks(node: Node, chart: Chart, length: int) -> list[Block]:
    def read(evaluator: Evaluator) -> list[Block]:
        root, blocks = evaluator.root, []
        for head, coefficient in evaluator(node).terms:
            if head.logarithms < 0:
                raise NoExpansion(f"{quoted(node)} has a logarithm in a denominator")
            series = _expansion(coefficient, length * root)[0]
            parts = [Jet.zero(CONSTANTS)] * head.logarithms
            parts.append(series.scaled(QQ((1, root**head.logarithms))))
            blocks.append(Block(root, head.exponential, head.exponent / root, parts))
        return blocks

    blocks = with_enough_roots(chart, CONSTANTS, read)
    into = into_least_field(c for block in blocks for c in block.numbers())
    return collected(block.mapped(into) for block in blocks)
