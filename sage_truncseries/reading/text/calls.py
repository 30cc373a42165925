"""Calls that are syntax rather than functions: derivatives, sums and roots, in each system's form."""

from __future__ import annotations

from .syntax import Syntax, number
from .tokens import ReadError, as_count, check_text_limit

_DERIVATIVES = ("diff", "Diff", "derivative", "Derivative")
_SUMS = ("Sum", "sum", "add")
_VALUES = ("eval", "Eval", "limit", "Limit")


def normalised(call: Syntax, at_points: bool) -> Syntax:
    name, parts = call.text, call.children
    if at_points and name in _VALUES and len(parts) == 2 and parts[1].kind == "=":
        return at_point(*parts) or call
    if name == "Subscript" and len(parts) == 2 and parts[0].kind == "name":
        if parts[1].kind in ("name", "number") and parts[1].text.isalnum():
            return parts[0].changed(text=f"{parts[0].text}_{parts[1].text}")
    if name in _DERIVATIVES or (name == "D" and call.opening.endswith("[") and len(parts) > 1):
        return _derivative(call)
    if name == "theta" and len(parts) > 1:
        function, variable, *order = call.arguments(2, 3)
        times = order[0] if order else number(1, call.position)
        return Syntax("euler", call.position, function, times, variable)
    if name in _SUMS:
        return _sum(call)
    if name == "RootOf":
        return _root(call)
    if name == "Eq":
        return Syntax("=", call.position, *call.arguments(2))
    return call


def at_point(function: Syntax, point: Syntax) -> Syntax | None:
    """A derivative of a named function at ``a`` or at ``x = a``, as ``y'(a)``; None for any other
    expression."""
    variables, order = set(), 0
    if point.kind == "=":
        variables.add(str(point.children[0]))
        point = point.children[1]
    while function.kind == "derived" and function.children[1].text.isdigit():
        function, times, *by = function.children
        variables.update(map(str, by))
        order += as_count(times.text)
    variables.update(map(str, function.children))
    if function.kind not in ("name", "call", "prime") or len(variables) > 1:
        return None
    if any(part.text in variables for part in point.walk()):
        return None
    orders = function.orders + repeated([(0, order)], function.position)
    return function.changed(point, kind="prime" if orders else "call", orders=orders, opening="(")


def _derivative(call: Syntax) -> Syntax:
    node, *entries = call.children
    if not entries:
        raise ReadError(f"{call.text} needs the variable", call.position)
    if len(entries) == 1 and entries[0].kind == "list" and len(entries[0].children) == 1:
        entries = list(entries[0].children)
    steps: list[tuple[Syntax, list[Syntax]]] = []
    takes_order = False
    for entry in entries:
        if entry.kind == "number" and takes_order:
            steps[-1][1][-1], takes_order = entry, False
            continue
        is_pair = entry.kind in ("$", "list") and len(entry.children) == 2
        variable, order = entry.children if is_pair else (entry, number(1, entry.position))
        if variable.kind != "name":
            raise ReadError("expected the variable", variable.position)
        if not steps or steps[-1][0].text != variable.text:
            steps.append((variable, []))
        steps[-1][1].append(order)
        takes_order = not is_pair
    for variable, orders in steps:
        total = Syntax("+", call.position, *orders) if len(orders) > 1 else orders[0]
        if len(orders) > 1 and all(order.text == "1" for order in orders):
            total = number(len(orders), variable.position)
        node = Syntax("derived", call.position, node, total, variable, text="diff")
    return node


def _sum(call: Syntax) -> Syntax:
    term, *bounds = call.arguments(2, 4)
    if bounds[0].kind == "list":
        bounds = list(bounds[0].children)
    elif bounds[0].kind == "=" and bounds[0].children[1].kind == "..":
        bounds = [bounds[0].children[0], *bounds[0].children[1].children]
    if len(bounds) != 3 or bounds[0].kind != "name":
        raise ReadError("expected a range such as i = 2 .. infinity", call.position)
    if any(child.has("sum") for child in call.children):
        raise ReadError("sums cannot be nested", call.position)
    index, first, last = bounds
    term = term.substituted({index.text: index.changed(kind="index")})
    return Syntax("sum", call.position, term, first, last, text=index.text)


def _root(call: Syntax) -> Syntax:
    polynomial, *options = call.arguments(1, 2, 3)
    name = options.pop(0).text if options and options[0].kind == "name" else "_Z"
    if [option.kind for option in options] != ["="] or options[0].children[0].text != "index":
        raise ReadError("RootOf needs 'index = k' to say which root is meant", call.position)
    polynomial = polynomial.substituted({name: Syntax("index", call.position, text="_Z")})
    return Syntax("root", call.position, polynomial, options[0].children[1], text="_Z")


def repeated(places: list[tuple[int, int]], position: int) -> tuple[int, ...]:
    """Each place so many times."""
    check_text_limit("max_text_order", sum(times for _, times in places), "the order", position)
    return tuple(place for place, times in places for _ in range(times))
