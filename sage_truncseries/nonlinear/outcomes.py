"""How a case of the search ends."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..constants.element import Constant
from ..kernels.jets import Jet
from ..support.aliases import Number
from .beginnings import Beginning
from .conditions import Unsolved
from .layouts import Layout
from .lifting import Settled
from .problem import Problem


@dataclass(frozen=True)
class Found:
    """Solutions of a problem, which has one factor of each equation. Without ``settled``, the
    beginning is the whole solution, or else there is a ``question``."""

    problem: Problem
    beginning: Beginning
    series: Sequence[Jet]
    settled: Settled | None = None
    question: str | None = None

    @property
    def layout(self) -> Layout | None:
        return self.settled.layout if self.settled else None


@dataclass(frozen=True)
class Excluded:
    """No solutions, since a denominator is zero; but others may differ from them by a small mode."""

    cleared: Found

    @property
    def beginning(self) -> Beginning:
        return self.cleared.beginning


@dataclass(frozen=True)
class Failure:
    """In a step that is a resonance, a row is ``condition``, and not zero."""

    beginning: Beginning
    layout: Layout
    step: int
    condition: Constant


@dataclass(frozen=True)
class Gap:
    """Solutions that were not decided, with a next power up to ``before``. The ``reason`` is

    - "tail", "vertex", "moving", "condition" or the name of a limit, for an open case;
    - "generic" for special constants, at which an analytic equation was not examined;
    - "refused" if it has no expansion, for which ``detail`` is the error;
    - "powers", "fractions" or "logarithms" for a next term of a kind that is not sought.
    """

    beginning: Beginning
    reason: str
    before: Number | None = None
    detail: Constant | Exception | str | None = None

    @property
    def is_unexamined(self) -> bool:
        return self.reason in ("generic", "refused")

    @property
    def is_open(self) -> bool:
        return not self.is_unexamined and self.reason not in ("powers", "fractions", "logarithms")


Outcome = Found | Excluded | Failure | Gap
Next = list[Outcome | Beginning]
_Kind = TypeVar("_Kind")


def only(kind: type[_Kind], outcomes: Iterable[Outcome | Beginning]) -> list[_Kind]:
    return [outcome for outcome in outcomes if isinstance(outcome, kind)]


def zeros(case: Beginning, *values: Constant, for_newest: bool = False) -> Next:
    try:
        return [*case.imposing(*values, for_newest=for_newest)]
    except Unsolved as error:
        return [Gap(case, "condition", detail=error.condition)]


def special(problem: Problem, case: Beginning, value: Constant) -> Next:
    """The cases that are left if a value counts as nonzero."""
    if case.never_vanishes(value):
        return []
    return [Gap(case, "generic")] if problem.is_generic else zeros(case, value)


def split(problem: Problem, case: Beginning, value: Constant) -> Next:
    return [case.excluding(value), *special(problem, case, value)]


def stopped_by_tail(
    problem: Problem, case: Beginning, lead: Constant | None, before: Number = None
) -> Next:
    """An O-term, times ``lead`` if that is known, has a say in whether the terms go on."""
    if lead is None:
        return [Gap(case, "tail", before)]
    return [Gap(case.excluding(lead), "tail", before), *special(problem, case, lead)]
