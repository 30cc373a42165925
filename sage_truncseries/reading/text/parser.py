"""Tokens into a syntax tree."""

from __future__ import annotations

from collections.abc import Collection

from .calls import at_point, normalised, repeated
from .cursor import Cursor
from .definitions import Definitions
from .notations import NAMES
from .syntax import Syntax, number
from .tokens import ReadError, Token, ambiguous, check_text_limit

ELEMENTARY = frozenset(
    "exp log ln sqrt abs".split()
    + [a + f + h for a in ("", "arc") for f in "sin cos tan cot sec csc".split() for h in ("", "h")]
)
_ONE_EQUATION = (
    "expected one equation, with a point in its decimals; conditions and systems are for "
    "desolve_series and desolve_certified"
)
_CLOSING = {"(": ")", "[": "]", "{": "}", "|": "|"}
_STARTS_OF_FACTORS = (*NAMES, "(", "[", "leibniz", "quotient")
_ENDS_OF_TERMS = ("+", "-", "=", ")", "]", ",", ";", ":", "end")


def _ends_denominator(denominator: Syntax, following: Token) -> bool:
    """A space does in ``1/2 x``, ``1/(2m) y''`` and ``1/r d/dr``, but not in ``1/(a) (b)``."""
    is_closed = denominator.is_bracketed and following.kind in NAMES
    is_fraction = following.kind in ("leibniz", "quotient")
    return bool(following.gap) and (denominator.kind == "number" or is_closed or is_fraction)


class Parser(Cursor):
    """A name at one of the positions ``products`` multiplies the bracket after it; any other calls
    it. The names in ``taken`` have a meaning already. With ``at_points``, the notations of
    conditions are read too."""

    def __init__(
        self,
        tokens: list[Token],
        taken: Collection[str] = (),
        products: Collection[int] = (),
        is_mathematica: bool = False,
        at_points: bool = False,
    ) -> None:
        super().__init__(tokens)
        self.products, self.definitions = products, Definitions(taken)
        self.is_mathematica, self.at_points = is_mathematica, at_points
        self.nesting, self.in_bars = 0, False
        self.argument: str | None = None  # of the function that is being defined

    def equation(self) -> Syntax:
        """The last statement; those before it must be definitions that it uses."""
        if self.next.kind == "end":
            raise ReadError("the text is empty: expected a number, a name or '('")
        while True:
            self.argument = None
            name, argument = self._assigned()
            argument, body = self._mapping() or (argument, self._relation())
            ended = False
            while self.take(";", ":"):
                ended = True
            if self.next.kind == "end" and argument is None:
                break
            if self.next.kind == ",":
                raise ReadError(_ONE_EQUATION, self.next.position)
            if not ended or name is None or self.next.kind == "end":
                raise ReadError(
                    "expected an operator or the end of one equation", self.next.position
                )
            self.definitions.define(name, argument, body)
        self.definitions.check_all_used()
        if body.kind == "list" and body.children:
            raise ReadError(_ONE_EQUATION, body.position)
        return body

    def _assigned(self) -> tuple[Token | None, str | None]:
        """The name and the argument in ``f :=`` or ``f(n) :=``."""
        name = self.next
        if self.ahead("name", "(", "name", ")", ":="):
            self.at += 5
            return name, self._argument_name(self.tokens[self.at - 3])
        if not self.ahead("name", ":="):
            return None, None
        self.at += 2
        return name, None

    def _argument_name(self, token: Token) -> str:
        if token.text in self.definitions:
            raise ReadError(f"{token.text} has a meaning already", token.position)
        self.argument = token.text
        return token.text

    def _mapping(self) -> tuple[str, Syntax] | None:
        """``n -> body``, perhaps in brackets."""
        bracketed = self.ahead("(", "name", "->")
        if not bracketed and not self.ahead("name", "->"):
            return None
        argument = self._argument_name(self.tokens[self.at + bracketed])
        self.at += 2 + bracketed
        body = self._sum()
        if bracketed:
            self.expect(")", "')'")
        return argument, body

    def _relation(self) -> Syntax:
        node = self._range()
        sign = self.take("=")
        return Syntax("=", sign.position, node, self._range()) if sign else node

    def _range(self) -> Syntax:
        node = self._sum()
        sign = self.take("..", "$")
        return Syntax(sign.kind, sign.position, node, self._sum()) if sign else node

    def _sum(self) -> Syntax:
        terms = [self._signed_product()]
        while self.next.kind in ("+", "-"):
            terms.append(self._signed_product())
        return terms[0] if len(terms) == 1 else Syntax("+", terms[0].position, *terms)

    def _signs(self) -> bool:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign.kind == "-"
            if sign.kind == "-" == self.next.kind and self.next.gap == "\n":
                raise ambiguous(
                    "a minus at the end of a line and at the start of the next",
                    "a - b if the sign is only repeated",
                    "a - (-b) if both count",
                    sign.position,
                )
        return negative

    def _signed_product(self) -> Syntax:
        position, negative = self.next.position, self._signs()
        factors = [self._power()]
        while True:
            if sign := self.take("*", "/"):
                factor = self._signed_power()
                factors.append(
                    factor if sign.kind == "*" else Syntax("inverse", sign.position, factor)
                )
            elif self.next.kind in _STARTS_OF_FACTORS or (
                self.next.kind == "|" and not self.in_bars
            ):
                start, factor = self.at, self._power()
                self._check_juxtaposition(factors, start, factor)
                factors.append(factor.changed(lacks_star=True))
            else:
                break
        node = factors[0] if len(factors) == 1 else Syntax("*", factors[0].position, *factors)
        return Syntax("neg", position, node) if negative else node

    def _check_juxtaposition(self, factors: list[Syntax], start: int, factor: Syntax) -> None:
        before, token = factors[-1], self.tokens[start]
        position = token.position
        if token.gap == "\n":
            raise ReadError("expected an operator between the lines, or a comma", position)
        if before.kind == "number" and not before.text.strip("0") and token.kind == "(":
            raise ReadError(
                "an O-term is written with the letter O, not the digit 0", before.position
            )
        if self.is_mathematica or (before.is_bracketed and before.kind != "inverse"):
            return
        if before.kind == "inverse" and not _ends_denominator(before.children[0], token):
            below = Syntax("inverse", position, Syntax("*", position, *before.children, factor))
            readings = ([*factors, factor], [*factors[:-1], below])
            first, second = (str(Syntax("*", position, *parts)) for parts in readings)
            raise ambiguous("a product after '/'", first, second, position)
        if before.kind == "^" and not token.gap and token.kind in NAMES:
            base, exponent = before.children
            is_whole = exponent.has("name", "index") or base.text == "e"
            if is_whole and self.tokens[start - 1].kind != ")":
                above = before.changed(base, Syntax("*", position, exponent, factor))
                raise ambiguous("a product after '^'", f"{before}*{factor}", str(above), position)

    def _signed_power(self) -> Syntax:
        position, negative = self.next.position, self._signs()
        node = self._power()
        return Syntax("neg", position, node) if negative else node

    def _power(self) -> Syntax:
        check_text_limit("max_text_nesting", self.nesting, "the nesting", self.next.position)
        self.nesting += 1
        node = self._primary()
        if self.tokens[self.at - 1].kind in (")", "]") and (order := self.primes()):
            check_text_limit("max_text_order", order, "the order", node.position)
            node = Syntax("derived", node.position, node, number(order, node.position))
        if self.at_points and node.kind == "derived":
            node = self._at_point(node)
        if sign := self.take("!"):
            if self.next.kind == "!":
                first, second = f"doublefactorial({node})", f"factorial(factorial({node}))"
                raise ambiguous("'!!'", first, second, sign.position)
            node = Syntax("call", sign.position, node, text="factorial")
        if sign := self.take("^"):
            node = self._raised(node, sign)
        self.nesting -= 1
        return node

    def _at_point(self, derivative: Syntax) -> Syntax:
        """``dy/dx(0)`` or ``diff(y, x)(x=0)``."""
        start = self.at
        if self.next.kind == "(" and not self.next.gap and len(points := self._arguments()) == 1:
            if points[0].kind != "+" and (value := at_point(derivative, points[0])) is not None:
                return value
        self.at = start
        return derivative

    def _raised(self, base: Syntax, sign: Token) -> Syntax:
        position, is_bare = sign.position, base.kind == "name" and not base.is_bracketed
        exponent = self._signed_power()
        if self.tokens[self.at - 1].kind == "'" and exponent.has("derived"):
            first, second = f"(({base})^(...))'", f"({base})^((...)')"
            raise ambiguous("a prime after an exponent", first, second, position)
        if is_bare and base.text in ELEMENTARY and self.next.kind == "(":
            call = Syntax("call", base.position, *self._arguments(), text=base.text)
            if exponent.kind != "number":
                first, second = f"({call})^({exponent})", "the inverse function by its name"
                raise ambiguous(f"{base}^({exponent})", first, second, position)
            return Syntax("^", position, call, exponent)
        if sign.text == "**":  # no one writes a derivative so
            return Syntax("^", position, base, exponent)
        if is_bare and exponent.is_bracketed and exponent.kind in ("number", "name"):
            is_at_point = self.at_points and exponent.kind == "number" and self.ahead("(")
            is_called = (is_at_point or self.ahead("(", "name", ")")) and not self.next.gap
            is_called &= base.position not in self.products
            return Syntax("raised", position, base, exponent, *self._arguments(is_called))
        if is_bare and exponent.kind == "^" and not exponent.is_bracketed:
            inner, outer = exponent.children
            if inner.is_bracketed and inner.kind == "number":
                first, second = f"({base}^({inner}))^{outer}", f"{base}^({exponent})"
                raise ambiguous(f"{base}^({inner})^{outer}", first, second, position)
        return Syntax("^", position, base, exponent)

    def _primary(self) -> Syntax:
        position = self.next.position
        if self.next.text in ("(", "D", "Derivative") and (found := self.derived_function()):
            return self._primed(
                Token(found[0], found[1], position), found[2], self.next.kind in ("(", "[")
            )
        if self.next.kind in _CLOSING:
            return self._bracket()
        token = self.take("number", *NAMES, "leibniz", "quotient")
        if token is None:
            raise ReadError("expected a number, a name or '('", position)
        if token.kind in NAMES:
            return self._named(token)
        if token.kind == "number":
            return number(token.text, position)
        by, order = token.text.split()
        parts = number(order, position), Syntax("name", position, text=by)
        if token.kind == "leibniz":
            return Syntax("leibniz", position, *parts)
        return Syntax("derived", position, self._bracket().changed(is_bracketed=False), *parts)

    def _bracket(self) -> Syntax:
        opening = self.next
        entries = self._arguments()
        if opening.kind == "|":
            return Syntax("call", opening.position, *entries, text="abs")
        if len(entries) != 1 or self.tokens[self.at - 2].kind == ",":
            return Syntax("list", opening.position, *entries)
        return entries[0].changed(is_bracketed=True)

    def _arguments(self, are_there: bool = True) -> list[Syntax]:
        if not are_there:
            return []
        opening, outer = self.next, self.in_bars
        closing, self.in_bars = _CLOSING[opening.kind], opening.kind == "|"
        self.at += 1
        entries: list[Syntax] = []
        while self.next.kind != closing:
            entries.append(self._relation())
            if self.at_points and (rule := self.take("->")):
                entries[-1] = Syntax("=", rule.position, entries[-1], self._sum())
            if not self.take(","):
                break
        where = f"'{closing}' to close the '{opening.kind}' at position {opening.position}"
        self.expect(closing, where)
        self.in_bars = outer
        return entries

    def _is_called(self, token: Token) -> bool:
        is_next = self.next.kind in ("(", "[") and self.next.gap != "\n"
        return is_next and token.position not in self.products and token.text != self.argument

    def _call(self, token: Token, kind: str) -> Syntax:
        opening, arguments = self.next, self._arguments()
        if not arguments:
            raise ReadError(f"{token.text} has no argument", token.position)
        if self.at_points and len(arguments) == 1 and arguments[0].kind == "=":  # y(x=0)
            if arguments[0].children[0].kind == "name":
                arguments = [arguments[0].children[1]]
        call = Syntax(kind, token.position, *arguments, text=token.text)
        call.opening = opening.gap + opening.kind
        return call

    def _primed(self, token: Token, orders: tuple[int, ...], is_called: bool) -> Syntax:
        if token.text in self.definitions:
            inner = self._defined(token, is_called)
            if self.definitions.is_function(token.text):
                raise ReadError(
                    f"write diff({token.text}(x), x) for its derivative", token.position
                )
            return Syntax("derived", token.position, inner, number(len(orders), token.position))
        kind = "slots" if token.kind == "slots" else "prime"
        bare = Syntax(kind, token.position, text=token.text)
        return (self._call(token, kind) if is_called else bare).changed(orders=orders)

    def _defined(self, token: Token, is_called: bool) -> Syntax:
        if is_called and not self.definitions.is_function(token.text):
            is_plain = self.definitions.is_number(token.text) or bool(self.next.gap)
            is_called = self.ahead("(", "name", ")") or not is_plain
        return self.definitions.expanded(token, self._arguments(is_called))

    def _named(self, token: Token) -> Syntax:
        if primes := self.primes():
            orders = repeated([(0, primes)], token.position)
            return self._primed(token, orders, self._is_called(token))
        if token.text in self.definitions:
            return self._defined(token, self._is_called(token))
        if token.text == "log" and self.ahead("[", "name", "]", "("):
            raise ReadError("write log(x, b) for a logarithm to the base b", token.position)
        if self._is_called(token):
            return normalised(self._call(token, "call"), self.at_points)
        if token.text in ELEMENTARY and self.next.kind in (*NAMES, "number"):
            if self.tokens[self.at + 1].kind in _ENDS_OF_TERMS:  # sin x
                return Syntax("call", token.position, self._primary(), text=token.text)
            raise ReadError(f"put the argument of {token.text} in brackets", token.position)
        return Syntax("name", token.position, text=token.text)
