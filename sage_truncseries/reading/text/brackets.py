"""Whether a name calls the bracket after it, as in ``f(x + 1)``, or multiplies it: ``n(n + 1)``."""

from __future__ import annotations

import re

from ...printing.function_names import MATHEMATICA
from .functions import is_function, may_be_a_symbol
from .roles import NAMED, Roles, Survey
from .setting import Dialect
from .syntax import Syntax
from .tokens import GREEK_NAMES, ReadError, ambiguous

_NUMBERS = ("e", "I", "pi", "Pi")
_USUAL_FUNCTION = re.compile(r"_?[fFGHUV]([\d_]\w*)?|\w{4,}")


def products(survey: Survey, roles: Roles, dialect: Dialect) -> set[int]:
    """The positions of the names that multiply the bracket after them."""
    setting, found = survey.setting, set()
    values = {roles.variable, *setting.names, *roles.operators, *survey.names("sum", "root")}
    of_variable = {
        n.text for n in survey.nodes if n.kind in NAMED and n.sole_name == roles.variable
    }
    for node in survey.nodes:
        if node.kind == "raised" and node.children[2:]:
            base = node.children[0]
            if base.text not in (*roles.unknowns, *roles.functions):
                if base.text in values or node.children[2].text != roles.variable:
                    found.add(base.position)
        if node.kind not in ("call", "prime") or len(node.children) != 1 or not node.opening:
            continue
        name, is_plain = node.text, node.sole_name == roles.variable
        if name in roles.unknowns:
            is_product = not (is_plain or roles.at_points) and _unknown_multiplies(
                node, roles, dialect
            )
        elif node.kind == "prime" or (dialect.system == MATHEMATICA and "[" in node.opening):
            is_product = name in values and node.kind == "call"
        elif name in values or (name in _NUMBERS and not (is_plain and setting.is_open)):
            is_product = True
        elif not setting.is_open or name in roles.functions:
            is_product = False
        else:
            is_product = _parameter_multiplies(node, survey, dialect, name in of_variable)
        if is_product:
            found.add(node.position)
    return found


def _unknown_multiplies(call: Syntax, roles: Roles, dialect: Dialect) -> bool:
    (argument,) = call.children
    inner = (n for n in argument.walk() if n.kind in NAMED and n.text in roles.unknowns)
    is_round = dialect.system == MATHEMATICA and call.opening.endswith("(")
    if is_round or call.opening[0] == " " or any(not node.children for node in inner):
        return True
    head = call.text + "'" * len(call.orders)
    raise ReadError(
        f"expected the variable {roles.variable}: {head}({argument}) would be the unknown at "
        f"another point; write {head}*({argument}) for the product, and give each condition apart",
        argument.position,
    )


def _parameter_multiplies(call: Syntax, survey: Survey, dialect: Dialect, is_called: bool) -> bool:
    """For a name that could be a parameter or a function; ``is_called`` if it is so elsewhere."""
    name, (argument,) = call.text, call.children
    is_bare, is_mathematica = name in survey.bare, dialect.system == MATHEMATICA
    omits_stars = dialect.is_typed or is_mathematica
    as_function = f"f({argument}), with a name such as f or F, for a function"
    if is_function(name):
        if not (is_bare and dialect.is_typed and may_be_a_symbol(name)) or dialect.is_program:
            return False
        as_function = "another name for the parameter if this is the function"
    elif is_bare and is_called:
        as_function = f"{name}(...) in every place for a function"
    elif is_bare:
        if omits_stars or any(n.kind == "name" and n.text == name for n in argument.walk()):
            return True
    else:
        is_usual = bool(_USUAL_FUNCTION.fullmatch(name)) and name not in GREEK_NAMES
        is_usual |= name in ("g", "h") and "f" in survey.names("call")
        if is_called or is_usual or argument.kind in ("name", "number") or not omits_stars:
            return False
        if call.opening[0] == " " or is_mathematica:
            return True
    what = f"{call}, with {name} also standing alone," if is_bare else call
    raise ambiguous(what, f"{name}*({argument}) for a product", as_function, call.position)
