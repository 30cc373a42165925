"""How far a derivation reaches in a product that is written without ``*``."""

from __future__ import annotations

from collections.abc import Sequence

from .pieces import Piece
from .syntax import Syntax, number
from .tokens import ambiguous


def check_scope(
    before: Syntax, factor: Syntax, later: Sequence[Syntax], pieces: Sequence[Piece], x: Syntax
) -> None:
    """For a product without ``*``; the pieces are those of ``before``, ``factor`` and the next."""
    left, right, *following = pieces
    if factor.is_bracketed and factor.kind == "variable":
        if left.has_unknown or (before.kind == "arbitrary" and left.node and left.node.is_constant):
            first, second = (
                f"({before})*{factor} for a product",
                f"{before} for its value at {factor}",
            )
            raise ambiguous(f"({before})({factor})", first, second, factor.position)
    if left.apply is None or right.node is None or right.node.is_constant:
        return
    is_leibniz = before.kind == "leibniz"
    if right.has_unknown:
        is_open = is_leibniz and not factor.is_bracketed and bool(later) and later[0].lacks_star
        is_open = is_open and not (following[0].node and following[0].node.is_constant)
    elif factor.is_bracketed:
        is_open = before.kind != "+" and not before.is_bracketed
    else:
        is_open = is_leibniz and not (later and later[0].kind == "leibniz")
    if is_open:
        position = before.position
        order = before.children[0] if is_leibniz else number(1, position)
        inner = (factor, Syntax("*", position, factor, *later) if later else factor)
        short, long = (Syntax("derived", position, part, order, x) for part in inner)
        first = f"{Syntax('*', position, short, *later)} if only that is differentiated"
        second = f"{long} if all that follows is" if later else f"{before}*{factor} for an operator"
        if not is_leibniz and before.text != f"D{x}":
            first, second = (
                f"a derivative of {factor} alone",
                f"{before}*({factor}) for the product",
            )
        raise ambiguous(f"{before} before {factor}", first, second, position)
