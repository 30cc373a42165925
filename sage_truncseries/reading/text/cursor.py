"""A place in a list of tokens, and the derivatives of named functions that can be read there."""

from __future__ import annotations

from .calls import repeated
from .notations import kinds_at
from .tokens import ReadError, Token, as_count


class Cursor:
    def __init__(self, tokens: list[Token]) -> None:
        self.tokens, self.at = tokens, 0

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *kinds: str) -> Token | None:
        if self.next.kind not in kinds:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def expect(self, kind: str, description: str) -> Token:
        token = self.take(kind)
        if token is None:
            raise ReadError(f"expected {description}", self.next.position)
        return token

    def ahead(self, *kinds: str) -> bool:
        return kinds_at(self.tokens, self.at, len(kinds)) == kinds

    def primes(self) -> int:
        start = self.at
        while self.take("'"):
            pass
        return self.at - start

    def _whole(self) -> int | None:
        is_whole = self.next.kind == "number" and self.next.text.isdigit() and self.take("number")
        return as_count(self.tokens[self.at - 1].text) if is_whole else None

    def derived_function(self) -> tuple[str, str, tuple[int, ...]] | None:
        """``D(y)``, ``(D@@2)(y)``, ``D[1](f)`` if arguments follow, or ``Derivative[2][y]``: its
        kind of syntax, name and orders."""
        start, position = self.at, self.next.position
        spelled = self._mathematica_derivative()
        found = spelled or self._function(0)
        if found is None or not found[2] or not (spelled or self.next.kind in ("(", "[")):
            self.at = start
            return None
        return found[0], found[1], repeated(found[2], position)

    def _mathematica_derivative(self) -> tuple[str, str, list[tuple[int, int]]] | None:
        if self.next.text != "Derivative" or not self.ahead("name", "[", "number"):
            return None
        self.at += 2
        counts = [self._whole()]
        while self.take(","):
            counts.append(self._whole())
        if None in counts or not self.ahead("]", "[", "name", "]"):
            raise ReadError("expected the form Derivative[2][y][x]", self.next.position)
        self.at += 4
        return "prime", self.tokens[self.at - 2].text, [(k, n or 0) for k, n in enumerate(counts)]

    def _function(self, depth: int) -> tuple[str, str, list[tuple[int, int]]] | None:
        start = self.at
        operator = self._operator() if depth < 50 else None
        if operator is None:
            self.at = start
            if name := self.take("name", "letter"):
                return "prime", name.text, []
        kind, places = operator or ("", [])
        inner = self._function(depth + 1) if depth < 50 and self.take("(") else None
        if inner is None or not self.take(")") or (kind and inner[2] and kind != inner[0]):
            return None
        return kind or inner[0], inner[1], places + inner[2]

    def _operator(self) -> tuple[str, list[tuple[int, int]]] | None:
        if self.ahead("(", "name", "@@", "number", ")") and self.tokens[self.at + 1].text == "D":
            self.at += 3
            times = self._whole()
            return ("prime", [(0, times)]) if times is not None and self.take(")") else None
        if self.next.text != "D" or not self.take("name"):
            return None
        if not self.take("["):
            return ("prime", [(0, 1)]) if self.next.kind == "(" else None
        places = []
        while (place := self._whole()) is not None:
            places.append((place, self._whole() or 0 if self.take("$") else 1))
            if not self.take(","):
                break
        return ("slots", places) if places and self.take("]") else None
