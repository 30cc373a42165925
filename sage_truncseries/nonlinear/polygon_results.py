"""What the search by Newton polygons found, in the user's terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sage.rings.rational_field import QQ

from ..constants.element import Constant
from ..constants.fields import unused_name
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..solutions.open_cases import DEPENDS_ON_O_TERMS, OpenCase
from ..solutions.puiseux import Obstruction, PuiseuxFamily
from ..solutions.searched_family import Origin, SearchedFamily
from ..support.aliases import Polynomial
from ..support.limits import limit_advice
from .conditions import primitive
from .generic_families import never_zero
from .polygon_search import Failure, Found, Gap

_LONGEST_QUOTE = 300


def as_family(
    found: Found,
    chart: Chart,
    root: int,
    is_ramified: bool,
    solved: Mapping[str, Constant],
    origin: Origin,
) -> SearchedFamily:
    sprout, index = found.sprout, found.sprout.index * root
    is_symbolic = found.series.field is CONSTANTS and sprout.free
    for number in never_zero(found.series.poly, set(sprout.free)) if is_symbolic else ():
        sprout = sprout.excluding(number)
    question = None
    if not found.is_defined:
        question = (
            "a denominator of the equation vanishes as far as it was examined, perhaps for good"
        )
    elif found.moving is not None:
        j, text = _in_words(found.moving, chart, index if is_ramified else 1)
        known = sprout.later_terms.prec
        which = (
            f"a rational {j} > {QQ((known - 1, index))}"
            if is_ramified
            else f"an integer {j} >= {known}"
        )
        question = (
            f"a member extends, and in one way, unless {text} = 0 for {which}; such values are open"
        )
    nonzero = [sprout.nonzero[text] for text in sorted(sprout.nonzero)]
    family = chart, found.series, sprout.free, nonzero, dict(solved), question, index, origin
    return (PuiseuxFamily if is_ramified else SearchedFamily)(*family)


def _in_words(polynomial: Polynomial, chart: Chart, index: int) -> tuple[str, str]:
    """A polynomial in the power of t, as one in the power of ``t^index``; its variable first."""
    j = unused_name(["j", "k"], {chart.name}.union(*(c._parameters() for c in polynomial)))
    scaled = polynomial(polynomial.parent().gen() * index).monic()
    return j, Plain(chart).polynomial(scaled, [j])


def _reason(gap: Gap, chart: Chart, index: int) -> str:
    if gap.reason == "tail":
        return DEPENDS_ON_O_TERMS
    if gap.reason == "vertex":
        return (
            "the lowest terms cancel for each such power, so there may be infinitely many families"
        )
    if gap.reason == "moving":
        j, text = _in_words(gap.detail, chart, index)
        return f"a further power {j} may occur where the constants make {text} zero"
    if gap.reason == "condition":
        return f"the case {str(gap.detail)[:_LONGEST_QUOTE]} = 0 could not be solved for a constant"
    return f"the search reached its limit; {limit_advice(gap.reason)}"


def open_cases(gaps: Iterable[Gap], chart: Chart, root: int, is_ramified: bool) -> list[OpenCase]:
    """Those with the same beginning and reason are joined, if their next powers are adjacent."""
    found: list[OpenCase] = []
    for gap in gaps:
        sprout, index = gap.sprout, gap.sprout.index * root
        nonzero, reason = [*sprout.nonzero.values()], _reason(gap, chart, index)
        if sprout.rest is not None or not is_ramified:
            case = OpenCase(chart, sprout.beginning, index, nonzero, reason)
            earlier = [other for other in found if _includes(other, case)]
        else:
            low, high = (None if p is None else p / index for p in (sprout.after, gap.before))
            same = (chart, sprout.head, index, nonzero, reason)
            if found and found[-1]._state()[:-1] == same and (powers := found[-1]._powers):
                if powers[1] is not None and powers[1] == low:
                    low = powers[0]
                    found.pop()
            case = OpenCase(*same, (low, high))
            earlier = [other for other in found if other == case]
        found += [] if earlier else [case]
    return found


def _includes(first: OpenCase, second: OpenCase) -> bool:
    """For the same reason, and with a beginning that is no longer."""
    mine, theirs = first._state(), second._state()
    return mine[2:] == theirs[2:] and second._beginning.truncated(mine[1].prec) == mine[1]


def obstructions(failures: Iterable[Failure], chart: Chart, root: int) -> list[Obstruction]:
    found: list[Obstruction] = []
    for failure in failures:
        beginning, condition = failure.sprout.beginning, failure.condition
        if not condition._is_number():
            condition = primitive(condition, condition._fraction.top)
        leading = Jet.term(CONSTANTS, beginning[beginning.shift], beginning.shift)
        index = failure.sprout.index * root
        if (
            obstruction := Obstruction(chart, leading, index, failure.power, condition)
        ) not in found:
            found.append(obstruction)
    return found
