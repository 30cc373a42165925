"""Atoms given term by term: by a function ``n -> a_n`` or a lazy series."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from uuid import uuid4

from sage.rings.integer import Integer
from sage.structure.element import parent

from ..constants.conversions import as_constant
from ..constants.embeddings import FieldMap
from ..constants.fields import OutsideField
from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..storage import pack_code, stored, unpack_code
from ..support.aliases import Field, Number
from ..support.compat import is_lazy_ring, lazy_terms
from ..support.interrupts import released, unbroken
from ..support.lazy_streams import fragile_streams, is_spoiled, restart_streams, spoil
from ..support.notices import warn
from .algorithmic import OfOne
from .formulas import Differentiable
from .kinds import Coefficient, Move

_TERMS_SHOWN = 4


@stored("term source")
class Source:
    """The user's function or lazy series, asked for each term at most once.

    A function may have the attributes ``start``, its first index, and ``text``, its formula.
    """

    def __init__(self, given: Any, token: str | None = None) -> None:
        self.given, self.token = given, token or uuid4().hex
        self.values: dict[int, Any] = {}
        self._is_cold = False  # whether the function has not seen the terms that are known
        self.function: Callable[[Any], Any] = given
        self.start: int = getattr(given, "start", 0)
        self.text: str | None = getattr(given, "text", None)
        if is_lazy_ring(parent(given)):
            self.function, self.start = lazy_terms(given)

    def _state(self) -> tuple:
        given = self.given
        packed, fault = (given.packed, None) if isinstance(given, _Lost) else pack_code(given)
        if fault is not None:
            warn(
                f"a coefficient's function cannot be saved ({fault}); only the terms computed so "
                "far are"
            )
        return self.token, self.start, self.values, packed

    @classmethod
    def _from_state(cls, token: str, start: int, values: dict, packed: Any) -> Source:
        given: Any = _Lost(packed, "it could not be saved")
        if packed is not None:
            try:
                given = unpack_code(packed)
            except Exception as error:  # loading runs the user's code; the terms are still good
                given = _Lost(packed, str(error))
        source = cls(given, token)
        source.start, source.values, source._is_cold = start, values, True
        return source

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Source):
            return NotImplemented
        same_text = self.text is not None and self.text == other.text
        return self.given is other.given or self.token == other.token or same_text

    def __hash__(self) -> int:
        return 0

    def term(self, n: int, field: Field) -> Any:
        if n not in self.values:
            try:
                self.values[n] = self._new_term(n)
            except Exception as error:
                raise ValueError(
                    f"the coefficient function raised {type(error).__name__} at n = {n}: {error}"
                ) from error
        try:
            return as_constant(self.values[n], field)
        except (TypeError, ValueError) as error:
            kind = OutsideField if isinstance(error, OutsideField) else ValueError
            raise kind(f"the coefficient function gave a bad value at n = {n}: {error}") from None

    def _new_term(self, n: int) -> Any:
        try:
            return self._ask(n)
        except RecursionError:
            if not self._is_cold:
                raise
        # A recursive function that remembers its values has to meet them in order again.
        for k in range(self.start, n):
            self._ask(k)
        self._is_cold = False
        return self._ask(n)

    def _ask(self, n: int) -> Any:
        """A lazy series that is stopped within a term is broken, unless it is restarted."""
        if self._fragile:
            return unbroken(self._ask_fragile, n)
        try:
            return released(self.function, Integer(n))
        except BaseException:
            _kept_by_traceback = unbroken(restart_streams, self.given)
            raise

    def _ask_fragile(self, n: int) -> Any:
        if is_spoiled(self._fragile):
            raise RuntimeError(
                "this lazy series was stopped within a term, after which Sage's terms may be wrong; "
                "define it again"
            )
        try:
            return self.function(Integer(n))
        except BaseException:
            spoil(self._fragile)
            _kept_by_traceback = restart_streams(self.given)
            raise

    @cached_property
    def _fragile(self) -> list[Any]:
        return fragile_streams(self.given)


class _Lost:
    """In place of a function that a saved file could not bring back."""

    def __init__(self, packed: Any, reason: str) -> None:
        self.packed, self.reason = packed, reason

    def __call__(self, n: int) -> Any:
        raise LookupError(f"only its earlier terms were loaded, since {self.reason}")


@stored("stream")
class Stream(Differentiable):
    is_formula = False

    def __init__(self, source: Source, field: Field) -> None:
        self.source, self.field = source, field
        self._terms: list = []

    def _state(self) -> tuple:
        return self.source, self.field

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stream) and self.source == other.source

    def __hash__(self) -> int:
        return 0

    def low(self) -> Precision:
        return self.source.start

    def _compute(self, prec: int) -> Jet:
        start = self.source.start
        for n in range(start + len(self._terms), prec):
            self._terms.append(self.source.term(n, self.field))
        return Jet.of_list(self.field, self._terms, start, prec)

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return Stream(self.source, embedding.codomain).alone()

    def constants(self) -> Iterator[Number]:
        return iter(self.expand(self.low() + _TERMS_SHOWN).poly)

    def moved(self, move: Move) -> Coefficient:
        if move.index is not None:
            return Stretched(self.alone(), move.index).alone()
        raise ValueError(
            "a coefficient given term by term cannot be moved to another point: there, every "
            "term is an infinite sum"
        )

    def render(self, style: Plain) -> str:
        def first_terms() -> str:
            try:
                return style.series(self.expand(self.low() + _TERMS_SHOWN).known_part())
            except ValueError:  # the function's fault is reported when its terms are needed
                return "?"

        return style.given_by_terms(self.source.given, first_terms)


@stored("stretched")
@dataclass(unsafe_hash=True)
class Stretched(Differentiable, OfOne):
    """A series with the ``power``-th power of the variable in place of the variable."""

    power: int

    def _state(self) -> tuple:
        return self.inner, self.power

    def low(self) -> Precision:
        return self.inner.low() * self.power

    def _compute(self, prec: int) -> Jet:
        return self.inner.expand(-(-prec // self.power)).substituted(self.field.one(), self.power)

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return Stretched(self.inner.mapped(embedding), self.power).alone()

    def moved(self, move: Move) -> Coefficient:
        if move.index is None:
            return self.inner.moved(move)
        return Stretched(self.inner, self.power * move.index).alone()

    def render(self, style: Plain) -> str:
        return self.inner.render(style.in_root(style.root // self.power))
