"""Notations that span several tokens, such as ``d^2 y/dx^2``, rewritten for the parser."""

from __future__ import annotations

import re
from collections.abc import Collection

from ...printing.function_names import FUNCTION_NAMES, MATHEMATICA
from .tokens import GREEK_NAMES, ReadError, Token, ambiguous, closing_brackets

NAMES = ("name", "letter")


def kinds_at(tokens: list[Token], start: int, count: int) -> tuple[str, ...]:
    kinds = (token.kind for token in tokens[max(start, 0) : start + count])
    return tuple("name" if kind == "letter" else kind for kind in kinds)


def is_mathematica(tokens: list[Token], functions: Collection[str] = ()) -> bool:
    """Whether it has ``y[x]``, ``y'[x]`` or ``Sin[``, or ``y[0]`` for one of the ``functions``;
    other square brackets may just group."""
    return any(
        token.kind == "["
        and tokens[k - 1].kind in (*NAMES, "'")
        and (
            kinds_at(tokens, k + 1, 2) == ("name", "]")
            or tokens[k - 1].text in (*FUNCTION_NAMES[MATHEMATICA], "Derivative", "Sum")
            or (tokens[k - 1].text in functions and kinds_at(tokens, k + 3, 1) != ("(",))
        )
        for k, token in enumerate(tokens)
    )


def rewritten(
    tokens: list[Token], variable: str | None, constants: Collection[str], has_square_calls: bool
) -> list[Token]:
    _check_powers_of_ten(tokens, constants)
    if kinds_at(tokens, 0, 2) == ("name", "=") and tokens[1].text == "=":
        if any(token.text == "==" for token in tokens):  # eq = a == b, in Sage or Mathematica
            tokens = [tokens[0], tokens[1]._replace(kind=":="), *tokens[2:]]
    if not has_square_calls:
        tokens = _without_indices(tokens)
    return _with_leibniz(tokens, variable, constants)


def _check_powers_of_ten(tokens: list[Token], constants: Collection[str]) -> None:
    names = {token.text for token in tokens}.union(constants)
    for token in tokens:
        if token.kind == "number" and (m := re.fullmatch(r"(\d+)([eE])([-+])(\d+)", token.text)):
            if m[2] in names or (m[2] == "E" and m[1] != "1"):
                product = f"{m[1]}*{m[2]} {m[3]} {m[4]}"
                raise ambiguous(token.text, f"{m[1]}*10^({m[3]}{m[4]})", product, token.position)


def _without_indices(tokens: list[Token]) -> list[Token]:
    """Maple's ``a[1]`` is the name ``a_1``."""
    result: list[Token] = []
    for token in tokens:
        result.append(token)
        if token.kind == "]" and kinds_at(result, len(result) - 4, 3) == ("name", "[", "number"):
            name, opening, index, _ = result[-4:]
            if name.text != "D" and not opening.gap and index.text.isdigit():
                result[-4:] = [name._replace(text=f"{name.text}_{index.text}")]
    return result


def _with_leibniz(
    tokens: list[Token], variable: str | None, constants: Collection[str]
) -> list[Token]:
    """``d^2/dx^2`` becomes one token "leibniz"; with a function above, "quotient" and a bracket."""
    result: list[Token] = []
    at, closed = 0, closing_brackets(tokens)
    while at < len(tokens):
        token = tokens[at]
        found = None
        if token.kind == "name" and "d" in token.text and token.text not in set(constants) - {"d"}:
            found = _leibniz_at(tokens, at, closed, variable, constants)
        if found is None and token.kind == "/" and variable and variable != "d":
            if tokens[at + 1].text == f"d{variable}" and f"d{variable}" not in constants:
                raise ReadError(f"expected d or dy above d{variable}", token.position)
        parts, at = found or ([token], at + 1)
        result += parts
    return result


def _order_at(tokens: list[Token], at: int) -> tuple[str, int]:
    """The digits of ``^2`` or ``^(2)``, and the index after it."""
    for shape in (("^", "number"), ("^", "(", "number", ")")):
        if kinds_at(tokens, at, len(shape)) == shape:
            return tokens[at + shape.index("number")].text, at + len(shape)
    return "", at


def _leibniz_at(
    tokens: list[Token],
    at: int,
    closed: dict[int, int],
    variable: str | None,
    constants: Collection[str],
) -> tuple[list[Token], int] | None:
    first = tokens[at]
    top = re.fullmatch(rf"({re.escape(variable or 'x')}|t|)d(\d*)(\w*)", first.text)
    if top is None:
        return None
    factor, above, function = top.groups()
    at += 1
    operand = [first._replace(text=function, gap="")] if function else []
    if not function:
        above, at = (above, at) if above else _order_at(tokens, at)
        if tokens[at].kind in NAMES:
            operand, at = [tokens[at]], at + 1
    while operand and tokens[at].kind == "'":
        operand, at = [*operand, tokens[at]], at + 1
    if tokens[at].kind in ("(", "[") and at in closed:
        inner = tokens[at : closed[at] + 1]
        operand, at = operand + _with_leibniz(inner, variable, constants), closed[at] + 1
    if kinds_at(tokens, at, 2) != ("/", "name") or tokens[at + 1].text in set(constants) - {"d"}:
        return None
    bottom, at = tokens[at + 1].text, at + 2
    if bottom == "d" and tokens[at].kind in NAMES:
        bottom, at = "d" + tokens[at].text, at + 1
    if not bottom.startswith("d"):
        return None
    by, below = bottom[1:], ""
    if by != variable and above and by.endswith(above):
        by, below = by.removesuffix(above), above
    if not (by == variable or by in GREEK_NAMES or (len(by) == 1 and by.isalpha())):
        return None
    below, at = (below, at) if below else _order_at(tokens, at)
    if above != below or not (above or "1").isdigit():
        raise ReadError("the orders above and below the line differ", first.position)
    mark = first._replace(kind="quotient" if operand else "leibniz", text=f"{by} {above or 1}")
    parts = [first._replace(text=factor), mark._replace(gap="")] if factor else [mark]
    if operand:
        parts += [Token("(", "(", first.position), *operand, Token(")", ")", first.position)]
        if [token.text for token in tokens[at : at + 3]] == ["(", by, ")"]:
            at += 3
    return parts, at
