"""Names for the roots in one printed result, and the lines under it that say what they are.

A name must differ from all others in the text, so a mark holds its place until the text is whole.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain, combinations, count
from typing import TYPE_CHECKING, NamedTuple

from sage.rings.complex_mpfr import ComplexField

from ..support.aliases import Number, Polynomial

if TYPE_CHECKING:
    from .plain import Plain

EULER, UNKNOWN = "ΩeΩ", "ΩZΩ"  # marks for the number e, and for the variable of a polynomial
_MARK = re.compile(r"Ω(\d+|e|Z)Ω")
_LEAST_DIGITS = 6


class _Root(NamedTuple):
    polynomial: str
    place: str  # a number near it, or else its number among the roots
    is_near: bool


class RootNames:
    def __init__(self) -> None:
        self._numbers: dict[_Root, int] = {}

    def mark(self, polynomial: str, place: str, is_near: bool) -> str:
        root = _Root(polynomial, place, is_near)
        return f"Ω{self._numbers.setdefault(root, len(self._numbers))}Ω"

    def finished(self, text: str, style: Plain, taken: Iterable[str]) -> str:
        if "Ω" not in text:
            return text
        roots = list(self._numbers)
        shown = _MARK.sub(" ", " ".join([text, *(root.polynomial for root in roots)]))
        shown += " " + " ".join(taken)
        stem, unknown = (_free(wishes, shown) for wishes in (["alpha", "beta", "rho"], ["Z", "W"]))
        names = {
            str(k): style.name(f"{stem}{k + 1}" if len(roots) > 1 else stem)
            for k in range(len(roots))
        }
        groups: dict[str, list[int]] = {}
        for k, root in enumerate(roots):
            groups.setdefault(root.polynomial, []).append(k)
        remarks = [
            _remark(style, [names[str(k)] for k in group], [roots[k] for k in group])
            for group in groups.values()
        ]
        is_e_taken = EULER in text + "".join(remarks) and re.search(r"\be\b", shown)
        names.update(Z=unknown, e=style.call("exp", "1") if is_e_taken else "e")
        return _MARK.sub(lambda mark: names[mark[1]], style.with_remarks(text, remarks))


def _free(wishes: list[str], used: str) -> str:
    longer = (wishes[0] + "x" * times for times in count(1))
    return next(name for name in chain(wishes, longer) if name not in used)


def _remark(style: Plain, names: list[str], roots: list[_Root]) -> str:
    places, is_one = ", ".join(root.place for root in roots), len(roots) == 1
    start = ["where ", ", ".join(names)]
    if roots[0].is_near:
        verb = " is the root of " if is_one else " are the roots of "
        return style.sentence(*start, verb, roots[0].polynomial, " near ", places)
    verb = " is root number " if is_one else " are the roots number "
    return style.sentence(*start, verb, places, " of ", roots[0].polynomial)


@lru_cache(maxsize=64)
def digits_that_tell_apart(polynomial: Polynomial) -> int:
    roots = [ComplexField(256)(z) for z in polynomial.__pari__().polroots(precision=256)]
    ratios = (max(abs(z), abs(w)) / abs(z - w) for z, w in combinations(roots, 2) if z != w)
    return max(_LEAST_DIGITS, int(max(ratios, default=ComplexField(256)(1).real()).log10()) + 3)


def approximation(z: Number, digits: int, style: Plain) -> str:
    """A part that is negligible beside the other is left out."""
    real, imaginary = (
        part.str(digits=digits) if abs(part) > abs(z) / 10 ** (digits + 2) else "0" for part in z
    )
    return style.sum(
        [real, "0" if imaginary == "0" else style.product(imaginary, style.imaginary_unit)]
    )
