"""The recurrence of a simple first-order system, for many solutions at once.

A term is a list of matrices: entry k multiplies ``log(x)^k / k!``, and has a column for each
solution. Over QQ the matrices are integral over one denominator, so that no entry needs a gcd.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from math import prod
from operator import add
from typing import NamedTuple

from sage.arith.functions import lcm
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from ..constants.arithmetic import has_parametric_roots
from ..support.aliases import Polynomial
from ..support.interrupts import held
from ..support.limits import check_length, check_limit
from .jets import Jet
from .matrices import Matrix, MatrixTerms, chain_space, identity, inverse, new_matrix
from .pencils import SimpleForm
from .theta_forms import LogSeries

LogVector = list[LogSeries]  # a log series for each unknown
_LEAST_CANCELLED = 2**160  # a smaller common factor costs less to carry than to divide out
_ROWS_BETWEEN_CHECKS = 64
_LEAST_LARGE_DEGREE = 5


class _Ratio:
    """A matrix over an integer, which is 1 unless the field is QQ."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Matrix, bottom: Integer) -> None:
        self.top, self.bottom = top, bottom

    @classmethod
    def of(cls, matrix: Matrix) -> _Ratio:
        return cls(*matrix._clear_denom()) if matrix.base_ring() is QQ else cls(matrix, ZZ.one())

    def over(self, bottom: Integer) -> Matrix:
        return self.top if bottom == self.bottom else self.top * (bottom // self.bottom)

    def __add__(self, other: _Ratio) -> _Ratio:
        bottom = self.bottom.lcm(other.bottom)
        return _Ratio(self.over(bottom) + other.over(bottom), bottom)

    def __mul__(self, other: _Ratio) -> _Ratio:
        return _Ratio(self.top * other.top, self.bottom * other.bottom)

    def scaled(self, factor: int) -> _Ratio:
        return _Ratio(self.top * self.top.base_ring()(factor), self.bottom)

    def divided(self, divisor: int) -> _Ratio:
        if self.top.base_ring() is not ZZ:
            return _Ratio(self.top * ~self.top.base_ring()(divisor), self.bottom)
        return _Ratio(self.top if divisor > 0 else -self.top, self.bottom * abs(divisor))

    def bits(self) -> int:
        """About how many it takes, over the rationals."""
        if self.top.base_ring() is not ZZ:
            return 0
        return sum(max(entry.nbits(), self.bottom.nbits()) for entry in self.top.list() if entry)

    def cancelled(self) -> _Ratio:
        if self.bottom < _LEAST_CANCELLED:
            return self
        if (common := self.bottom.gcd(self.top.gcd())) < _LEAST_CANCELLED:
            return self
        entries = [entry.divide_knowing_divisible_by(common) for entry in self.top.list()]
        return _Ratio(self.top.parent()(entries), self.bottom // common)


_Term = dict[int, _Ratio]  # by the power of the logarithm; what is missing is zero


def _add_to(term: _Term, k: int, value: _Ratio) -> None:
    term[k] = term[k] + value if k in term else value


class _Root(NamedTuple):
    """At an indicial root: minus the lowest term, and its two partial inverses."""

    lowest: _Ratio
    invertible_part: _Ratio
    nilpotent_part: _Ratio


class MatrixRecurrence:
    """For the first ``count`` unknowns and equations of the system that ``form`` came from.

    ``roots`` are the integer roots of the indicial polynomial, with their multiplicities.
    """

    @held
    def __init__(self, form: SimpleForm, roots: Mapping[int, int], count: int) -> None:
        self.form, self.roots, self.count, pencil = form, roots, count, form.pencil
        self.field = pencil.field
        self._lead, self._rest = pencil.lowest()
        self._is_ordinary = form.is_monic and not self._rest
        # Negated and oldest first: summed so, the denominator grows by small factors.
        lead, rest = (_ratios({s: -m for s, m in t.items()}) for t in (pencil.lead, pencil.rest))
        self._earlier = [
            (s, lead.get(s), rest.get(s)) for s in sorted({*lead, *rest} - {0}, reverse=True)
        ]
        self._minus_lead = _Ratio.of(-self._lead)
        first = range(count)
        self._left = _ratios({n: m.matrix_from_columns(first) for n, m in form.left.items()})
        self._right = _ratios({n: m.matrix_from_rows(first) for n, m in form.right.items()})
        self._is_unchanged = form.right == {0: identity(self.field, count)}
        self.lag = -min(self._right)  # the unknowns begin so much earlier than the simple form's
        self.foresight = self.lag - min(form.left)  # a term may depend on rows so much later
        # In a large number field, or with roots of parameters, elimination swells the entries;
        # Cayley and Hamilton divide once.
        is_large = (
            isinstance(self.field, NumberField) and self.field.degree() >= _LEAST_LARGE_DEGREE
        )
        self._avoids_elimination = form.is_monic and (
            is_large or has_parametric_roots(self._rest.dict().values())
        )
        self._free = {root: self._chains(root) for root in roots}
        self._at_roots: dict[int, _Root] = {}

    def _lowest(self, n: int) -> Matrix:
        return self._lead * self.field(n) + self._rest

    def _at_rest(self, polynomial: Polynomial, matrix: Matrix) -> Matrix:
        """``polynomial(-rest) * matrix``"""
        total = matrix * polynomial.leading_coefficient()
        for coefficient in reversed(polynomial.list()[:-1]):
            total = matrix * coefficient - self._rest * total
        return total

    def _chains(self, root: int) -> Matrix:
        """Its columns span the space on which the lowest term is nilpotent at a root."""
        if self._avoids_elimination and self.roots[root] == 1:
            indicial, one = self.form.polynomial, identity(self.field, self.form.pencil.size)
            cofactor = indicial // (indicial.parent().gen() - root)
            units = (one.matrix_from_columns([j]) for j in range(one.ncols()))
            return next(filter(None, (self._at_rest(cofactor, unit) for unit in units)))
        return chain_space(self._lowest(root), self._lead, self.roots[root]).transpose()

    def _split(self, root: int) -> _Root:
        if root not in self._at_roots:
            lead, lowest, free = self._lead, self._lowest(root), self._free[root]
            dual = chain_space(lowest.transpose(), lead.transpose(), self.roots[root])
            nilpotent = free * inverse(dual * lead * free) * dual
            rest = identity(self.field, lead.nrows()) - lead * nilpotent
            invertible = inverse(lowest + lead * nilpotent * lead) * rest
            self._at_roots[root] = _Root(*map(_Ratio.of, (-lowest, invertible, nilpotent)))
        return self._at_roots[root]

    def _division(self, n: int, width: int) -> Callable[[_Ratio], _Ratio]:
        """By the lowest term, where it is invertible."""
        if self._is_ordinary:
            return lambda matrix: matrix.divided(n)
        if self._avoids_elimination and width < _LEAST_LARGE_DEGREE:
            indicial = self.form.polynomial
            quotient, value = indicial.quo_rem(indicial.parent().gen() - n)
            return lambda matrix: _Ratio.of(self._at_rest(quotient, matrix.top) * ~value[0])
        return _Ratio.of(inverse(self._lowest(n))).__mul__

    @held
    def solutions(self, weights: Matrix, end: int) -> list[LogVector]:
        """One for each column of ``weights``, which has a row for each root and multiplicity."""
        free, row = {}, 0
        for root, multiplicity in self.roots.items():
            if part := weights.matrix_from_rows(range(row, row + multiplicity)):
                free[root] = _Ratio.of(self._free[root] * part)
            row += multiplicity
        return self._vectors(self._run(free, {}, end + self.lag), weights.ncols(), end)

    @held
    def responses(self, forcing: Sequence[MatrixTerms], width: int, end: int) -> list[LogVector]:
        """A solution for each column of the right side, which is given log by log."""
        sides: dict[int, _Term] = {}
        for k, terms in enumerate(forcing):
            for power, matrix in _ratios(terms).items():
                for shift, left in self._left.items():
                    if power + shift < end + self.lag:
                        _add_to(sides.setdefault(power + shift, {}), k, left * matrix)
        return self._vectors(self._run({}, sides, end + self.lag), width, end, len(forcing))

    def _run(self, free: dict[int, _Ratio], sides: dict[int, _Term], end: int) -> dict[int, _Term]:
        start = min([*free, *sides], default=end)
        check_length(end - start)
        terms: dict[int, _Term] = {}
        for n in range(start, end):
            side = sides.get(n, {})
            for s, lead, rest in self._earlier:
                if not (earlier := terms.get(n - s)):
                    continue
                factor = reduce(add, filter(None, (lead and lead.scaled(n - s), rest)))
                for k, matrix in earlier.items():
                    _add_to(side, k, factor * matrix)
                    if k and lead is not None:
                        _add_to(side, k - 1, lead * matrix)
            if side or n in free:
                term = self._solved(n, side, free.get(n))
                terms[n] = {k: matrix.cancelled() for k, matrix in term.items() if matrix.top}
                if len(terms) % _ROWS_BETWEEN_CHECKS == 0:
                    size = n - start, sum(matrix.bits() for matrix in terms[n].values())
                    check_limit("max_series_megabytes", prod(size) >> 23, "the megabytes needed")
        return terms

    def _solved(self, n: int, side: _Term, free: _Ratio | None) -> _Term:
        if not side and free is not None and self.roots[n] == 1:
            return {0: free}
        root, term = self._split(n) if n in self.roots else None, _Term()
        width = max((matrix.top.ncols() for matrix in side.values()), default=0)
        divide = self._division(n, width) if root is None else root.invertible_part.__mul__
        remaining = dict(side)
        for k in range(max(side, default=-1), -1, -1):
            if k in remaining:
                term[k] = divide(remaining[k])
                if k:
                    _add_to(remaining, k - 1, self._minus_lead * term[k])
        k, remaining = 0, dict(side)
        while root is not None and (free is not None or k <= max(side, default=-1)):
            if free is not None:
                _add_to(term, k, free)
                _add_to(remaining, k, root.lowest * free)
            free = root.nilpotent_part * remaining[k] if k in remaining else None
            free, k = free if free is not None and free.top else None, k + 1
        return term

    def _vectors(self, terms: dict[int, _Term], width: int, end: int, logs: int = 1) -> list:
        if not self._is_unchanged:
            simple, terms = terms, {}
            for n, term in simple.items():
                for shift, right in self._right.items():
                    for k, matrix in term.items() if n + shift < end else ():
                        _add_to(terms.setdefault(n + shift, {}), k, right * matrix)
        logs = max([logs, *(k + 1 for term in terms.values() for k in term)])
        parts = [
            self._jets({n: term[k] for n, term in terms.items() if k in term}, width, end)
            for k in range(logs)
        ]
        return [
            [[part[j * width + column] for part in parts] for j in range(self.count)]
            for column in range(width)
        ]

    def _jets(self, terms: dict[int, _Ratio], width: int, end: int) -> list[Jet]:
        """The entries, row by row."""
        zero = Jet.zero(self.field, end)
        if not terms:
            return [zero] * (self.count * width)
        ring = ZZ if self.field is QQ else self.field
        start, bottom = min(terms), lcm([matrix.bottom for matrix in terms.values()])
        blank = new_matrix(ring, self.count, width).list()
        lists = [
            terms[n].over(bottom).list() if n in terms else blank
            for n in range(start, max(terms) + 1)
        ]

        def jet(entries: tuple) -> Jet:
            first = next((n for n, entry in enumerate(entries) if entry), None)
            if first is None:
                return zero
            top = Jet.of_list(ring, list(entries[first:]), start + first, end)
            return top.over(bottom) if ring is ZZ else top

        return [jet(entries) for entries in zip(*lists, strict=True)]


def _ratios(terms: MatrixTerms) -> dict[int, _Ratio]:
    return {power: _Ratio.of(matrix) for power, matrix in terms.items() if matrix}
