"""Finite sums of ``exp(Q) x^e sum w_k log(x)^k``, as elements of a Sage ring."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import Any, TypeVar

from sage.arith.power import generic_power
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import CommutativeAlgebraElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.symbolic.ring import SR

from ..constants.fields import integer_value, rational_value
from ..kernels.jets import Jet
from ..printing.display import Rendered
from ..printing.notation import Plain
from ..support.aliases import Field, Number, Symbolic
from .blocks import Block, as_one_block, collected, over_one_field
from .calculus_arguments import differentiations
from .completion import TidyTabCompletion
from .evaluation import CalledAsFunction
from .substitution import Substitution, parameters_in

DEFAULT_LENGTH = 20  # as in Sage, for an infinite series that nothing else cuts off
_Sum = TypeVar("_Sum", bound="FormalSum")


class FormalSum(TidyTabCompletion, Rendered, CalledAsFunction, CommutativeAlgebraElement):
    """The arithmetic of an element. It carries its own field of constants."""

    _also_meaningless = ("order",)

    def __init__(self, parent: Parent, blocks: Sequence[Block]) -> None:
        CommutativeAlgebraElement.__init__(self, parent)
        self._chart, self._blocks = parent._chart, blocks

    def _new(self: _Sum, blocks: Sequence[Block]) -> _Sum:
        return type(self)(self.parent(), blocks)

    @property
    def _field(self) -> Field:
        return self._blocks[0].field if self._blocks else QQ

    def _constant(self) -> Number | None:
        if len(self._blocks) != 1:
            return None if self._blocks else QQ.zero()
        return self._blocks[0].constant()

    def _length(self) -> int:
        """The powers of x that an exact factor needs, so as to cost no precision."""
        lengths = (block.length() for block in self._blocks)
        return max(filter(None, lengths), default=DEFAULT_LENGTH)

    def _terms_text(self, style: Plain) -> str:
        texts = [block.render(style) for block in self._blocks]
        return style.sum(map(style.factor, texts) if len(texts) > 1 else texts)

    _render = _terms_text

    def _known_terms(self) -> Symbolic:
        return sum((block.symbolic(self._chart) for block in self._blocks), SR.zero())

    def _truncated_series(self) -> list[tuple[Jet, int]]:
        return [(part, block.index) for block in self._blocks for part in block.parts]

    def _parameter_names(self) -> set[str]:
        if self._field in (QQ, QQbar):  # no need to go through a long series
            return parameters_in([self._chart.point or QQ.zero()])
        return super()._parameter_names()

    def _numbers(self) -> Iterator[Number]:
        return (number for block in self._blocks for number in block.numbers())

    def _substituted(self: _Sum, put: Substitution) -> _Sum:
        rows = [
            [b.exponential, Jet.term(b.exponential.field, b.exponent), *b.parts]
            for b in self._blocks
        ]
        images = iter(put.jets([jet for row in rows for jet in row]))
        blocks = [
            Block(
                b.index, next(images), next(images)[0], [next(images) for _ in b.parts], b.is_open
            )
            for b in self._blocks
        ]
        return self.parent()._at(put.chart(self._chart))._of(collected(blocks))

    def __bool__(self) -> bool:
        return any(block.has_terms() for block in self._blocks)

    def _richcmp_(self, other: FormalSum, relation: int) -> Any:
        if relation not in (op_EQ, op_NE):
            return NotImplemented
        return self._equals(other) == (relation == op_EQ)

    def _equals(self, other: FormalSum) -> bool:
        if self._sub_(other):
            return False
        own, theirs = (side._big_ohs() for side in (self, other))
        if not own._blocks or not theirs._blocks:
            return True
        own, theirs = over_one_field(own._blocks, theirs._blocks)
        return _ends_first(own, theirs) and _ends_first(theirs, own)

    def _big_ohs(self) -> Any:
        bare = (b.with_parts(Jet.zero(b.field, w.prec) for w in b.parts) for b in self._blocks)
        return self._new(collected(bare))

    def __hash__(self) -> int:
        """That of the constant term, so that ``1 + O(x)`` hashes as the 1 that it equals."""
        for block in self._blocks:
            place = None if block.exponential.poly else rational_value(block.exponent * block.index)
            if place is not None and place in ZZ:
                term = rational_value(block.over_a_field().parts[0][-int(place)])
                return -2 if term is None else hash(term)
        return 0

    def _add_(self: _Sum, other: _Sum) -> _Sum:
        if not self._blocks or not other._blocks:
            return self if self._blocks else other
        first, second = over_one_field(self._blocks, other._blocks)
        return self._new(collected([*first, *second]))

    def _neg_(self: _Sum) -> _Sum:
        return self._lmul_(-QQ.one())

    def _sub_(self: _Sum, other: _Sum) -> _Sum:
        return self._add_(other._neg_())

    def _lmul_(self: _Sum, scalar: Number) -> _Sum:
        """For a rational number."""
        return self._scaled(self._blocks, scalar)

    _rmul_ = _lmul_

    def _scaled(self: _Sum, blocks: Sequence[Block], scalar: Number) -> _Sum:
        """``blocks`` are this element's, over a field that holds the scalar."""
        return self._new([block.scaled(scalar) for block in blocks] if scalar else [])

    def _mul_(self: _Sum, other: _Sum) -> _Sum:
        if self._constant() is not None:
            self, other = other, self
        if other._field is QQ and (scalar := other._constant()) is not None:
            return self._lmul_(scalar)
        first, second = over_one_field(self._blocks, other._blocks)
        if len(second) == 1 and (scalar := second[0].constant()) is not None:
            return self._scaled(first, scalar)
        return self._new(collected(a * b for a in first for b in second))

    def _unit(self) -> Block:
        """As one series with a known term; the error says why it is none."""
        if not self:
            known = "a series of which no term is known" if self._blocks else "zero"
            raise ZeroDivisionError(f"division by {known}")
        block = as_one_block([block.over_a_field() for block in self._blocks])
        if block is None or len(block.parts) > 1:
            fault = "a logarithm" if block else "terms of different exponential parts or exponents"
            raise ArithmeticError(
                f"a formal solution with {fault} has no inverse, root or logarithm of the "
                "same form; convert it with SR"
            )
        return block

    def _inverse(self: _Sum, length: int) -> _Sum:
        return self._new([self._unit().inverse(length)])

    def __invert__(self: _Sum) -> _Sum:
        return self._inverse(DEFAULT_LENGTH)

    def _div_(self: _Sum, other: _Sum) -> _Sum:
        return self._mul_(other._inverse(self._length()))

    def _pow_int(self: _Sum, exponent: int) -> _Sum:
        if not exponent:
            return self.parent().one()
        return generic_power(self if exponent > 0 else ~self, abs(exponent))

    def is_zero(self) -> bool:
        r"""
        Return whether all known terms vanish.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = x^2*theta^2 + 1
            sage: [L(s).is_zero() for s in L.formal_solutions()]
            [True, True]
        """
        return not self

    def is_unit(self) -> bool:
        r"""
        Return whether one can divide by this: it is one series with a known term, and no logarithm.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: [s.is_unit() for s in desolve_series("x*y'' + y' + x*y")]
            [True, False]
        """
        try:
            self._unit()
        except ArithmeticError:
            return False
        return True

    def derivative(self: _Sum, *how: Any) -> _Sum:
        r"""
        Return the derivative with respect to `x`, also for an expansion at infinity.

        INPUT: as for Sage's ``diff``: the variable, a number of times, or both

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: s = (theta^2 + x).regular_solutions(top=2)[1]
            sage: s.derivative()
            x^(-1)*((1 + x - 5/4*x^2 + O(x^3)) + (-x + 1/2*x^2 + O(x^3))*log(x))
            sage: diff(s, x, 2) == s.derivative().derivative()
            True
        """
        blocks, own = self._blocks, self._chart.name
        for name in differentiations(how, own):
            if name != own:
                raise ValueError(f"cannot differentiate by {name}; the variable is {own}")
            blocks = collected(block.derivative(self._chart) for block in blocks)
        return self if blocks is self._blocks else self._new(blocks)

    diff = _derivative = derivative


def _ends_first(own: Sequence[Block], theirs: Sequence[Block]) -> bool:
    """Whether some O-terms absorb others."""

    def ends(blocks: Sequence[Block]) -> list:
        return [
            [inf if w.prec == inf else b.exponent + QQ((w.prec, b.index)) for w in b.parts]
            for b in blocks
        ]

    total = collected([*own, *theirs])
    return len(total) == len(own) and all(
        len(one) == len(other) and all(map(_is_same_end, one, other))
        for one, other in zip(ends(total), ends(own), strict=True)
    )


def _is_same_end(one: Any, other: Any) -> bool:
    if one is inf or other is inf:
        return one is other
    return integer_value(one - other) == 0
