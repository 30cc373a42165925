"""Text into tokens, whichever way it was typed or pasted."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from string import ascii_letters
from typing import NamedTuple

from ...support.limits import limit_advice, limits


class ReadError(ValueError):
    """Text that cannot be read; ``position`` is the offset of the fault."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position

    @classmethod
    def of(cls, error: Exception, position: int = 0) -> ReadError:
        """At the formula that the error blames, or else at this position."""
        source = getattr(getattr(error, "culprit", None), "source", None)
        return cls(str(error), getattr(source, "position", position))

    def located_in(self, text: str) -> ReadError:
        lines = (text[: self.position] + "^").splitlines()
        near = " ".join(text[self.position : self.position + 20].split())
        where = f"at {near!r}" if near else "at the end"
        place = f"position {self.position} (line {len(lines)}, column {len(lines[-1])})"
        return ReadError(f"cannot read the text at {place}, {where}: {self}", self.position)


def ambiguous(what: object, first: str, second: str, position: int) -> ReadError:
    return ReadError(f"{what} is ambiguous: write {first}, or {second}", position)


class Token(NamedTuple):
    kind: str  # "number", "name", "letter" (a Greek one), "end", or the symbol itself
    text: str
    position: int
    gap: str = ""  # what stands before it: "", " " or "\n"


def as_count(digits: str) -> int:
    """An order or a place. Python refuses very many digits, and twenty are past every limit."""
    return int(digits[:20])


def check_text_limit(name: str, value: float, what: str, position: int) -> None:
    if value > getattr(limits, name):
        raise ReadError(
            f"{what} is above the limit {getattr(limits, name)}; {limit_advice(name)}", position
        )


_GREEK_WORDS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma "
    "tau upsilon phi chi psi omega"
).split()
GREEK = dict(zip("αβγδεζηθικλμνξοπρστυφχψω", _GREEK_WORDS, strict=True))
GREEK.update({letter.upper(): GREEK[letter].title() for letter in "γδθλξφψω"}, ħ="hbar", ℓ="ell")
GREEK_NAMES = frozenset(GREEK.values()) | {word.title() for word in _GREEK_WORDS}

_KINDS_OF_DOUBLED = {"==": "=", "**": "^"}
_SYNONYMS = {
    **dict.fromkeys("\u2212\u2013\u2010\u2011\u2012", "-"),
    **dict.fromkeys("\u00b7\u00d7\u22c5\u2217\u2219\u2062", "*"),
    **dict.fromkeys("\u00f7\u2215\u2044", "/"),
    **dict.fromkeys("\u2032\u2019\u2018\u00b4\u02b9\u02bc", "'"),
    **dict.fromkeys('\u2033\u201d\u02ba"', "''"),
    "\u2034": "'''",
    "\u2057": "''''",
    "\u2192": "->",
}
# Mathematica's names of signs.
_NAMED = {
    "Prime": "'",
    "DoublePrime": "''",
    "Equal": "==",
    "LongEqual": "==",
    "Rule": "->",
    "And": "&&",
    "Times": "*",
    "InvisibleTimes": "*",
    "Minus": "-",
}
_NAMED_LETTERS = {
    "Infinity": "Infinity",
    "ExponentialE": "E",
    "ImaginaryI": "I",
    "HBar": "hbar",
    "ScriptL": "ell",
}
_WORDS = {"∞": "infinity", "√": "sqrt", "∂": "d", "ⅆ": "d"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁽⁾", "0123456789-()")
_LOWERED = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
_DOTS = {"\u0307": 1, "\u0308": 2, "\u20db": 3}  # Newton's, above a letter
_DOTTED = {
    whole: letter + dots
    for letter in ascii_letters
    for dots in _DOTS
    if len(whole := unicodedata.normalize("NFC", letter + dots)) == 1
}
_BREAK = "\n\r\v\f\x85\u2028\u2029"
_CONTINUED = r"\\(?:\r\n?|\n)"  # Maple breaks long numbers and names so
_DIGITS = rf"[0-9]+(?:{_CONTINUED}[ \t]*[0-9]+)*"
_LETTER = rf"\\\[(?!(?:{'|'.join(_NAMED)})\])[A-Za-z]+\]"
_PATTERN = re.compile(
    rf"""(?P<space>(?:[\s\ufeff\u200b\u2060\u2061]|\\(?=[\r\n])|\#[^{_BREAK}]*|\(\*[^*]*\*\))+)
    |(?P<dots>\.\.\.|…|⋯)
    |(?P<number>(?:{_DIGITS}(?:\.(?!\.)(?:{_DIGITS})?)?|\.{_DIGITS})(?:`[0-9.]*)?(?:(?:[eE]|\*\^)[-+]?[0-9]+)?)
    |(?P<dotted>(?:[{"".join(_DOTTED)}]|[A-Za-z{"".join(GREEK)}][{"".join(_DOTS)}])(?![A-Za-z0-9_₀-₉]))
    |(?P<spelled>(?:[A-Za-z][A-Za-z0-9]*)?{_LETTER}(?:{_LETTER}|[A-Za-z0-9_])*)
    |(?P<named>(?:\^(?=\\\[(?:Double)?Prime\]))?\\\[[A-Za-z]+\])
    |(?P<name>[A-Za-z_](?:(?:{_CONTINUED})?[A-Za-z0-9_₀-₉](?![{"".join(_DOTS)}]))*|[{"".join(_WORDS)}])
    |(?P<letter>[{"".join(GREEK)}](?:_[A-Za-z0-9]+|[0-9₀-₉]*))
    |(?P<raised>⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+|⁽[⁰¹²³⁴⁵⁶⁷⁸⁹]+⁾)
    |(?P<symbol>:=|->|\.\.|\*\*|==|!=|@@|&&|[-+*/^()\[\]{{}}|!,=;:$'<>
        {"".join(_SYNONYMS)}])""".replace("\n        ", ""),
    re.VERBOSE,
)
_LATEX = re.compile(r"\\[A-Za-z]+|\\[(,;!]|\\\[(?![A-Z][A-Za-z]+\])|[\^_]\{|\A\s*\$|[\f\x08]\w+\{")


def _plain_character(character: str) -> str:
    """Full-width, italic and variant forms as the usual ones."""
    form = unicodedata.decomposition(character).partition(" ")[0]
    if character in GREEK or form not in ("<wide>", "<font>", "<compat>", "03A9"):
        return character
    plain = unicodedata.normalize("NFKC", character)
    # A double-struck or script letter is another symbol than the plain one.
    is_other = re.search("STRUCK|SCRIPT|FRAKTUR|BLACK|ROMAN", unicodedata.name(character, ""))
    return plain if len(plain) == 1 and not is_other else character


def plain_name(name: str) -> str:
    """A name as the tokens spell it: Greek letters as words."""
    return "".join(GREEK.get(c, c) for c in map(_plain_character, name)).translate(_LOWERED)


def tokenize(text: str, kept: Collection[str] = ()) -> list[Token]:
    """The names in ``kept`` are read as they are, whatever their alphabet."""
    check_text_limit("max_text_length", len(text), "the length of the text", 0)
    if latex := _LATEX.search(re.sub(rf"#[^{_BREAK}]*", lambda m: " " * len(m[0]), text)):
        raise ReadError(
            "this is LaTeX, which is not read; write it as in x^2*y'' + sin(x)/x*y = 0",
            latex.start(),
        )
    foreign = sorted((name for name in kept if not name.isascii()), key=len, reverse=True)
    plain = text if text.isascii() else "".join(map(_plain_character, text))
    tokens: list[Token] = []
    position, gap = 0, "\n"
    while position < len(text):
        kind, word = "name", next((n for n in foreign if text.startswith(n, position)), "")
        parts = [(kind, word)]
        if not word:
            if (match := _PATTERN.match(plain, position)) is None:
                raise ReadError(f"unexpected character {text[position]!r}", position)
            kind, word = match.lastgroup or "", match.group()
            parts = _normalised(kind, word, position)
        if kind == "space":
            gap = "\n" if gap == "\n" or set(word) & set(_BREAK) else " "
        elif not (word == ">" and gap == "\n"):  # Maple's prompt
            tokens += [Token(*p, position, "" if k else gap) for k, p in enumerate(parts)]
            gap = ""
        position += len(word)
    _check_variants(text)
    return [*_without_idle_brackets(tokens), Token("end", "", len(text), gap)]


def _check_variants(text: str) -> None:
    for curly in re.finditer(r"\\\[Curly(\w+)\]", text):
        if f"\\[{curly[1]}]" in text:
            raise ReadError(
                f"{curly[0]} and \\[{curly[1]}] would get the same name; rename one", curly.start()
            )


def _without_idle_brackets(tokens: list[Token]) -> list[Token]:
    """Mathematica copies ``y''[x]`` as ``(y^\\[Prime]\\[Prime])[x]``."""
    result: list[Token] = []
    for token in tokens:
        if token.kind == "[" and not token.gap and [t.kind for t in result[-2:]] == ["'", ")"]:
            start = len(result) - 2
            while start > 1 and result[start].kind == "'":
                start -= 1
            is_call = start > 1 and result[start - 2].kind in ("name", "letter")
            is_call = is_call and not result[start - 1].gap
            if result[start - 1].kind == "(" and result[start].kind != ")" and not is_call:
                result[start - 1 :] = [result[start]._replace(gap=" "), *result[start + 1 : -1]]
        result.append(token)
    return result


def _letter(named: str, position: int) -> str:
    """For a letter as Mathematica names it."""
    if named[2:-1] in _NAMED_LETTERS:
        return _NAMED_LETTERS[named[2:-1]]
    style, word = re.findall(r"\[(Capital|Curly|)(\w+)\]", named)[0]
    if word.lower() not in _GREEK_WORDS:
        raise ReadError(f"{named} is no Greek letter", position)
    return str(word if style == "Capital" else word.lower())


def _normalised(kind: str, word: str, position: int) -> list[tuple[str, str]]:
    if kind == "dots":
        raise ReadError(
            "the dots stand for terms that are not given; write O(x^n) or a Sum", position
        )
    if word == "!=":
        raise ReadError("'!=' makes no equation", position)
    if kind == "raised":
        parts = re.findall(r"[0-9]+|.", word.translate(_RAISED))
        return [("^", "^"), *(("number" if p.isdigit() else p, p) for p in parts)]
    if kind == "dotted":  # ẍ is d^2(x)/dt^2
        letter, dots = tuple(_DOTTED.get(word, word))
        name = ("letter", GREEK[letter]) if letter in GREEK else ("name", letter)
        return [("quotient", f"t {_DOTS[dots]}"), ("(", "("), name, (")", ")")]
    if kind == "named":
        kind, word = "symbol", _NAMED[word.lstrip("^")[2:-1]]
    if kind == "symbol":
        word = _SYNONYMS.get(word, word)
        if word.startswith("'"):
            return [("'", "'")] * len(word)
        return [(_KINDS_OF_DOUBLED.get(word, word), word)]
    if kind == "spelled":  # in Mathematica, letters that touch are one name
        word = re.sub(_LETTER, lambda named: _letter(named[0], position), word)
        kind = "name" if word in ("Infinity", "E", "I") else "letter"
    if kind == "number":
        word = re.sub("`[0-9.]*", "", word).replace("*^", "e")  # Mathematica's marks
    word = re.sub(rf"{_CONTINUED}[ \t]*", "", word) if "\\" in word else word
    return [(kind, _WORDS.get(word) or (word if word.isascii() else plain_name(word)))]


def closing_brackets(tokens: list[Token]) -> dict[int, int]:
    """For the index of each opening bracket that is closed, that of the closing one."""
    opened: list[int] = []
    closed = {}
    for index, token in enumerate(tokens):
        if token.kind in ("(", "[", "{"):
            opened.append(index)
        elif opened and token.kind in (")", "]", "}"):
            closed[opened.pop()] = index
    return closed
