"""Text into equations, and into the coefficients of an operator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...coefficients.kinds import Coefficient
from .. import tree
from ..coefficients import NotHomogeneous, operator_coefficients, tree_coefficient
from ..errors import several_unknowns, unknown_is_absent
from .building import Builder
from .parsing import Meant, ParsedText, located, meant_in_ring
from .pieces import Piece
from .roles import Survey
from .setting import Setting
from .sums import InfiniteSum
from .syntax import Syntax
from .tokens import ReadError


def built(meant: Meant, setting: Setting) -> Piece:
    node = meant.syntax
    if node.kind == "=":
        left, right = node.children
        node = Syntax("+", node.position, left, Syntax("neg", right.position, right))
    return Builder(setting, meant.variable, meant.unknowns, InfiniteSum)(node)


def read_operator(text: str, setting: Setting) -> list[Coefficient]:
    """The coefficients of an operator, or of a homogeneous linear equation, in a ring."""
    assert setting.chart is not None
    with located(text):
        meant = meant_in_ring(text, setting)
        piece, source = built(meant, setting), meant.syntax
        if piece.node is not None and not piece.has_unknown:
            return [tree_coefficient(piece.node, setting.field, setting.chart)]
        root = piece.node or piece.on(tree.Unknown(), source)
        try:
            return operator_coefficients(
                root, setting.field, setting.chart, setting.derivatives, piece.has_unknown
            )
        except NotHomogeneous as error:
            raise ReadError(str(error), _mixed_sum(source).position) from None


def _mixed_sum(node: Syntax) -> Syntax:
    """The first sum of which only some terms have the unknown."""
    for part in node.walk():
        if part.kind in ("+", "="):
            if len({term.has("unknown") for term in part.children if term.text != "0"}) > 1:
                return part
    return node


def read_texts(
    texts: Sequence[str], unknowns: Sequence[str], variable: str | None, is_system: bool
) -> list[tree.Equation]:
    """Equations without a ring; what is not given is found, for all of them together."""
    setting = Setting(variable=variable, unknowns=tuple(unknowns))
    parsed = []
    for text in texts:
        with located(text):
            parsed.append(ParsedText(text, setting))
    survey = Survey([each.root for each in parsed], setting)
    if is_system and not unknowns and len(survey.differentiated) == len(texts):
        setting = replace(setting, unknowns=tuple(survey.differentiated))
    for each in parsed:
        with located(each.text):
            each.cut_products(setting)
    survey = Survey([each.root for each in parsed], setting)
    found = survey.unknowns()
    if len(found) > 1 and not is_system and not unknowns:
        raise several_unknowns(found)
    with located(texts[0]):
        by = survey.variable(found)
    if by in found:
        raise ValueError(f"{by} cannot be both the variable and the unknown")
    return [_equation(each, by, found, is_system) for each in parsed]


def _equation(
    parsed: ParsedText, variable: str, unknowns: Sequence[str], may_lack: bool
) -> tree.Equation:
    with located(parsed.text):
        meant = parsed.meant(variable, unknowns)
        piece, source = built(meant, parsed.setting), meant.syntax
        is_bare = source.kind != "=" or source.children[1].text == "0"
        if piece.node is None and (may_lack or not is_bare):
            raise ValueError("an operator lacks the unknown function; write it after the operator")
    root = piece.node or piece.on(tree.Unknown(), source)
    if not root.has_unknown:
        raise unknown_is_absent(unknowns)
    return tree.Equation(root, meant.variable, meant.unknowns or ("y",))
