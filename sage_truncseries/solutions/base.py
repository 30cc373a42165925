"""What all results share: printing, equality by content, and the sequence of solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.categories.objects import Objects
from sage.structure.sage_object import SageObject

from ..printing.display import Rendered
from ..printing.notation import Plain
from ..support.limits import as_integer
from ..support.moved import moved_from
from .source import LinearSource

__getattr__ = moved_from(__name__)


class Result(Rendered, SageObject):
    """Printed by ``_render`` and compared by ``_content``."""

    def _content(self) -> tuple:
        return self._state()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash((type(self).__name__, self._chart.name))


def entry_text(entry: Any, style: Plain) -> str:
    """Of a result, or of a Sage vector or a list of them."""
    if isinstance(entry, Rendered):
        return entry._render(style)
    texts = [entry_text(part, style) for part in entry]
    return style.listed(texts) if isinstance(entry, list) else style.vector(texts)


def checked_position(index: Any, count: int, noun: str) -> int:
    index = as_integer(index, "the index")
    if not -count <= index < count:
        raise IndexError(f"there is no {noun} number {index}; there are {count}")
    return index % count


def named_texts(style: Plain, unknowns: Sequence[str], texts: Sequence[str]) -> str:
    """The one text, or a system's list."""
    named = [f"{style.name(name)} = {text}" for name, text in zip(unknowns, texts, strict=False)]
    return style.listed(named) if unknowns else texts[0]


def graphs(entries: Sequence[Any], interval: tuple, options: dict[str, Any]) -> Any:
    from sage.plot.colors import rainbow  # it takes long to load

    if not entries:
        raise ValueError("there is no solution to plot")
    colours = zip(entries, rainbow(len(entries)), strict=True)
    return sum(entry.plot(*interval, **{"color": c, **options}) for entry, c in colours)


class ResultList(Rendered, SageObject):
    """A sequence of results that prints as mathematics, with what is left open."""

    _undetermined: Sequence[Any] = ()
    __hash__: Any = None
    category = classmethod(lambda cls: Objects())  # coercion asks the class, as in ``2*S``

    def _entry_text(self: Any, index: int, style: Plain) -> str:
        return entry_text(self[index], style)

    def _render(self: Any, style: Plain) -> str:
        entries = [self._entry_text(k, style) for k in range(len(self))]
        return style.with_remarks(style.listed(entries), self._remarks(style))

    def _remarks(self, style: Plain) -> list[str]:
        label = style.sentence("incomplete; undetermined: ")
        return [label + case._render(style) for case in self._undetermined]

    def undetermined(self) -> list[Any]:
        r"""
        Return what is known of the solutions that are neither listed nor impossible.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = (x^2 + O(x^3))*theta^2 + (1 + O(x))*theta - 1 + O(x^2)
            sage: L.formal_solutions().undetermined()
            [1 solution with Q = 1/(2*x^2) + ?/x; the coefficients of theta, theta^2 are known only to O(x), O(x^3)]
        """
        return list(self._undetermined)

    def subs(self: Any, *values: Any, **named: Any) -> list[Any]:
        r"""
        Return the list of the entries, each with values for some parameters.

        For special values the equation may have other solutions too, and these may coincide.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' = a*y", top=2).subs(a=2)
            [1 + x^2 + O(x^3), x*(1 + 1/3*x^2 + O(x^3))]
        """
        return [entry.subs(*values, **named) for entry in self]

    substitute = subs


class Solutions(ResultList, Result):
    """The solutions of one kind of a linear equation, and what the data leave open."""

    def __init__(self, source: LinearSource, top: int | None, undetermined: Sequence[Any]) -> None:
        self._source, self._top, self._undetermined = source, top, list(undetermined)
        self._chart = source.chart

    def _reserved_names(self) -> Iterator[str]:
        yield from self._source.names

    def _entry(self, index: int) -> Any:
        raise NotImplementedError

    def __len__(self) -> int:
        raise NotImplementedError

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._entry(k) for k in range(len(self))[index]]
        return self._entry(self._position(index))

    def _position(self, index: Any) -> int:
        return checked_position(index, len(self), "solution")

    def __iter__(self) -> Iterator[Any]:
        return (self._entry(k) for k in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return list(self) == other if isinstance(other, list) else super().__eq__(other)

    __hash__ = Result.__hash__

    def is_complete(self) -> bool:
        r"""
        Return whether these span all solutions of their kind, for every prolongation.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = O(x^3)*theta^2 + theta - 1
            sage: L.regular_solutions().is_complete(), L.formal_solutions().is_complete()
            (True, False)
        """
        return not self._undetermined

    def counterexample(self, index: Any = None) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the operator which show that no further term holds.

        Every series that stopped for lack of data gains a term in both, and the terms differ.
        Both are solved again, as a check, before they are returned.

        INPUT:

        - ``index`` -- serve only this basis solution. This is needed in the rare case that no
          single pair serves all Laurent solutions; by default the one at the threshold is served
          then.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: L = (x^3 + x^5/3 + O(x^6))*Dx + 1 + 3*x + O(x^3)
            sage: P, Q = L.formal_solutions().counterexample()
            sage: P.formal_solutions()
            [exp(1/(2*x^2) + 3/x)*x^(1/3)*(1 + x + O(x^2))]
            sage: Q.formal_solutions()
            [exp(1/(2*x^2) + 3/x)*x^(1/3)*(1 + O(x^2))]
        """
        position = None if index is None else self._position(index)
        return self._source.counterexample(self, position)


Sequence.register(Solutions)
