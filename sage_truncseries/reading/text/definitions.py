"""Maple's assignments before an equation, which are expanded as they are used."""

from __future__ import annotations

from collections.abc import Collection

from .syntax import Syntax
from .tokens import ReadError, Token, ambiguous


class Definitions:
    def __init__(self, taken: Collection[str]) -> None:
        self.taken, self.used = set(taken), set[str]()
        self.bodies: dict[str, tuple[str | None, Syntax]] = {}
        self.unused: dict[str, int] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.bodies

    def define(self, name: Token, argument: str | None, body: Syntax) -> None:
        if name.text in self.taken or name.text in self.unused:
            raise ReadError(f"{name.text} has a meaning already", name.position)
        self.used.update(n.text for n in body.walk() if n.kind != "index" and n.text != argument)
        if name.text in self.used:
            raise ReadError(f"{name.text} is used before it is defined", name.position)
        self.bodies[name.text] = argument, body
        self.unused[name.text] = name.position

    def check_all_used(self) -> None:
        for name, position in self.unused.items():
            raise ReadError(
                f"{name} is defined but not used; give one equation at a time", position
            )

    def is_function(self, name: str) -> bool:
        return self.bodies[name][0] is not None

    def is_number(self, name: str) -> bool:
        return not self.bodies[name][1].has("name", "prime")

    def expanded(self, name: Token, arguments: list[Syntax]) -> Syntax:
        argument, body = self.bodies[name.text]
        self.unused.pop(name.text, None)
        if argument is None and arguments:
            inner = ", ".join(map(str, arguments))
            raise ambiguous(
                f"{name.text}({inner}), where {name.text} is no function,",
                f"{name.text} alone for its value",
                f"{name.text}*({inner}) for the product",
                name.position,
            )
        if argument is None:
            return body.changed(is_bracketed=False)
        if len(arguments) != 1:
            raise ReadError(f"{name.text} takes one argument", name.position)
        return body.substituted({argument: arguments[0]})
