"""The syntax tree of a text, before and after its names have been given their meanings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from .tokens import ReadError, check_text_limit

_BINDING = {"=": 0, "..": 0, "$": 0, "+": 1, "neg": 1, "*": 2, "inverse": 2, "^": 3, "raised": 3}


class Syntax:
    """The kinds, with their children:

    - arithmetic: number, ``+``, ``*``, neg, inverse, ``^``, list, and ``=``, ``..``, ``$``;
    - name; call (arguments); index, a name that a sum or a root binds;
    - prime (arguments, if written): a named function, differentiated by its arguments at
      ``orders``; slots: the same, where it is open whether they count from 0 or from 1;
    - raised (name, k, arguments if written): ``y^(k)``;
    - derived and euler (expression, order, variable if written); leibniz (order, variable);
    - sum (term, first, last) and root (polynomial, number), whose ``text`` is the index.

    With meanings, names and calls have become variable, local, parameter, constant, operator,
    unknown, value (point), arbitrary, or function, which is one of Sage's. A long decimal is of the
    kind decimal.

    ``lacks_star`` says that a factor has no ``*`` before it. ``opening`` is the bracket of a call,
    after any space; ``is_bracketed`` is about brackets around the whole.
    """

    lacks_star = is_bracketed = False
    opening = ""
    orders: tuple[int, ...] = ()

    def __init__(self, kind: str, position: int, *children: Syntax, text: str = "") -> None:
        self.kind, self.position, self.text = kind, position, text
        self._adopt(children)

    def _adopt(self, children: tuple[Syntax, ...]) -> None:
        self.children = children
        self.depth: int = 1 + max((child.depth for child in children), default=0)
        self.size: int = sum(child.size for child in children) if children else len(self.text)
        # Expanded definitions can be far larger than the text; a bracket adds at most 4 levels.
        check_text_limit("max_text_length", self.size, "the expanded length", self.position)
        check_text_limit("max_text_nesting", self.depth // 4, "the nesting", self.position)

    def changed(self, *children: Syntax, **attributes: object) -> Syntax:
        """A copy; it keeps its children if none are given."""
        twin = Syntax.__new__(Syntax)
        vars(twin).update(vars(self), **attributes)
        if children:
            twin._adopt(children)
        return twin

    def walk(self) -> Iterator[Syntax]:
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting.extend(reversed(node.children))

    def arguments(self, *counts: int) -> tuple[Syntax, ...]:
        if len(self.children) not in counts:
            wanted = " or ".join(map(str, counts))
            raise ReadError(f"{self.text} takes {wanted} argument(s)", self.position)
        return self.children

    @property
    def sole_name(self) -> str | None:
        """Of ``f(x)``, the x."""
        is_sole = len(self.children) == 1 and self.children[0].kind == "name"
        return self.children[0].text if is_sole else None

    def has(self, *kinds: str) -> bool:
        return any(node.kind in kinds for node in self.walk())

    def substituted(self, values: Mapping[str, Syntax]) -> Syntax:
        if self.kind == "name" and self.text in values:
            return values[self.text].changed(
                lacks_star=self.lacks_star, is_bracketed=self.is_bracketed
            )
        return (
            self.changed(*(c.substituted(values) for c in self.children)) if self.children else self
        )

    def __str__(self) -> str:
        return Writer().text(self)


def number(value: object, position: int) -> Syntax:
    return Syntax("number", position, text=str(value))


class Writer:
    """Syntax as text that gives the same tree."""

    def text(self, node: Syntax, binding: int = 0) -> str:
        """Bracketed if it binds less than asked."""
        text = self._text(node)
        return f"({text})" if _BINDING.get(node.kind, 4) < binding else text

    def name(self, node: Syntax) -> str:
        return node.text

    def call(self, node: Syntax, arguments: list[str]) -> str:
        head = self.name(node)
        if node.orders and arguments and node.kind not in ("unknown", "value"):
            head = f"D{list(node.orders)}({head})"
        elif node.orders:
            head += "'" * len(node.orders)
        return f"{head}({', '.join(arguments)})" if arguments else head

    def derivative(self, expression: str, order: str, variable: str) -> str:
        return f"diff({', '.join([expression, variable, order][: 2 + (order != '1')])})"

    def _text(self, node: Syntax) -> str:
        kind, parts, text = node.kind, node.children, self.text
        if kind in ("+", "*"):
            own, opposite, signs = (
                (1, "neg", (" + ", " - ")) if kind == "+" else (2, "inverse", "*/")
            )
            return text(parts[0], own) + "".join(
                signs[p.kind == opposite]
                + text(p.children[0] if p.kind == opposite else p, own + 1)
                for p in parts[1:]
            )
        if kind in ("neg", "inverse"):
            return f"-{text(parts[0], 2)}" if kind == "neg" else f"1/{text(parts[0], 3)}"
        if kind in ("^", "raised"):
            return f"{text(parts[0], 4)}^{text(parts[1], 4 if kind == '^' else 5)}"
        written = [text(part) for part in parts]
        if kind in ("=", "..", "$"):
            return f" {kind} ".join(written)
        if kind == "list":
            return f"[{', '.join(written)}]"
        if kind == "sum":
            return "Sum({0}, {3} = {1} .. {2})".format(*written, self.name(node))
        if kind == "root":
            return f"RootOf({written[0]}, index = {written[1]})"
        if kind == "leibniz":
            order = "" if written[0] == "1" else f"^{written[0]}"
            return f"d{order}/d{written[1]}{order}"
        if kind == "euler":
            return "theta({0}, {2}, {1})".format(*written)
        if kind == "derived" and len(parts) < 3:
            return f"({written[0]})" + "'" * int(written[1])
        return self.derivative(*written) if kind == "derived" else self.call(node, written)
