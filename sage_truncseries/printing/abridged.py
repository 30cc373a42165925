"""Plain text for the prompt, where what is too long to read is neither shown nor computed."""

from __future__ import annotations

from collections.abc import Callable

from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Number
from .plain import LEFT_OUT, Plain

_MOST_CHARACTERS, _MOST_LINES, _MOST_TERMS = 8000, 60, 200
_LEAST_CHARACTERS, _FIRST_TERMS = 200, 12  # what is shown of each line, and of each long series


class Abridged(Plain):
    most_terms = _MOST_TERMS

    def __init__(self, chart: Chart) -> None:
        super().__init__(chart)
        self._lengths: list[int] = []  # of all terms so far; copies of the style share it

    def _terms(self, jet: Jet, text: Callable[[int, Number], str]) -> list[str]:
        room = max(_MOST_CHARACTERS - sum(self._lengths), _LEAST_CHARACTERS)
        shown: list[str] = []
        # Not jet.terms(), which would bring every term of a long series to lowest terms.
        for k in range(jet.poly.degree() + 1):
            if not jet.is_present(term := jet.poly[k]):
                continue
            is_long = jet.poly.degree() * _FIRST_TERMS >= _MOST_TERMS * k
            if room < 0 or (len(shown) == _FIRST_TERMS and is_long):
                return [*shown, LEFT_OUT]
            shown.append(text(jet.shift + k, term))
            self._lengths.append(len(shown[-1]))
            room -= len(shown[-1])
        return shown


def shortened(text: str) -> str:
    """Each line keeps its beginning and its end, where the O-term is."""
    if len(text) <= _MOST_CHARACTERS:
        return text
    lines = text.split("\n")
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES // 2 : -_MOST_LINES // 2] = [LEFT_OUT]
    room = max(_MOST_CHARACTERS // (2 * len(lines)), _LEAST_CHARACTERS)
    return "\n".join(line if len(line) <= room else _cut(line, room) for line in lines)


def _cut(line: str, room: int) -> str:
    """At blanks, so that no part of a number is taken for a number."""
    start, end = line[: 3 * room // 4], line[-room // 4 :]
    end = end.partition(" ")[2].rpartition(f"{LEFT_OUT} ")[2]
    return f"{start.rpartition(' ')[0]} {LEFT_OUT} {end}"
