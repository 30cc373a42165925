"""A matrix as Maple, Mathematica, SymPy or Sage write it, cut into its entries."""

from __future__ import annotations

from ...printing.function_names import MAPLE, MATHEMATICA
from .parsing import located
from .passages import Passage, Statements, cut, inside
from .setting import EITHER, Dialect
from .tokens import ReadError, Token, tokenize

_FORMS = (
    "expected a matrix such as {{a, b}, {c, d}}, Matrix([[a, b], [c, d]]) or <<a | b>, <c | d>>"
)
_Grid = list[list[list[Token]]]


def matrix_entries(text: str) -> list[list[Passage]]:
    """Row by row."""
    with located(text):
        tokens = tokenize(text)
        statements = Statements(text, _angles_as_brackets(tokens), assigns=True)
        if len(statements.bodies) != 1:
            raise ReadError(_FORMS, statements.bodies[-1][0].position if statements.bodies else 0)
        body = statements.expanded(statements.bodies[0])
        rows = [[*map(statements.passage, row)] for row in _rows(body)]
        statements.check_all_used("give one matrix")
    dialect = {
        "{": Dialect(MATHEMATICA, True),
        "<": Dialect(MAPLE, True),
        "Matrix": Dialect(EITHER, True),
    }.get(body[0].text)
    for row in rows:
        for entry in row:
            entry.dialect = dialect
    return rows


def _angles_as_brackets(tokens: list[Token]) -> list[Token]:
    """Their text stays."""
    kinds = {"<": "[", ">": "]"}
    return [token._replace(kind=kinds.get(token.kind, token.kind)) for token in tokens]


def _entries(tokens: list[Token]) -> list[list[Token]]:
    inner = inside(tokens)
    if inner is None or len(inner) == 1:
        raise ReadError(_FORMS, tokens[0].position)
    return cut(inner, ",")


def _rows(tokens: list[Token]) -> _Grid:
    if tokens[0].text == "<":
        return _between_angles(tokens)
    if tokens[0].text not in ("Matrix", "matrix"):
        return [*map(_entries, _entries(tokens))]
    *sizes, last = _entries(tokens[1:])
    shape = [int(size[0].text) for size in sizes if len(size) == 2 and size[0].text.isdigit()]
    if len(shape) != len(sizes) or len(shape) > 2:
        raise ReadError(_FORMS, tokens[0].position)
    rows = _rows(last)
    if shape and [len(rows), len(rows[0])] != [shape[0], shape[-1]]:
        raise ReadError("the rows do not have the size that is stated", tokens[0].position)
    return rows


def _between_angles(tokens: list[Token]) -> _Grid:
    """Maple stacks blocks at a comma and puts them side by side at a bar; in ``<a, b; c, d>``
    the rows are written out."""
    inner = inside(tokens) if tokens[0].text == "<" else None
    if inner is None:
        return [[tokens]]
    if len(rows := cut(inner, ";")) > 1:
        return [cut(row, ",") for row in rows]
    if len(columns := cut(inner, "|")) == 1:
        return [row for block in cut(inner, ",") for row in _between_angles(block)]
    blocks = [[row for part in cut(c, ",") for row in _between_angles(part)] for c in columns]
    if len({len(block) for block in blocks}) > 1:
        raise ReadError("the columns differ in length", tokens[0].position)
    return [[entry for part in row for entry in part] for row in zip(*blocks, strict=True)]
