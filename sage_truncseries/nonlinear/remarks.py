"""The solutions that a search can see, and does not seek."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..constants import splitting
from ..constants.conversions import names_in
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.graphs import heaviest_matching
from ..kernels.matrices import eliminated
from ..printing.notation import Plain
from ..reading import tree
from .lifting import over_constants
from .outcomes import Excluded, Found, Gap, Outcome, only
from .problem import Problem
from .resonances import factors_of

_MOST_NAMED = 4
_STEPS_READ = 3  # in search of a higher derivative than the leading matrix has


def _other_powers(found: Found) -> Iterator[Constant]:
    """The powers beyond the known terms with which a small change can begin, but no listed one."""
    case, layout = found.beginning, found.layout
    assert layout is not None
    for determinant, block in zip(layout.determinants, layout.blocks, strict=True):
        known = min(layout.known[j] for j in block)
        # Among power series, only a small change of a positive power is worth a remark.
        least = -1 if found.problem.is_ramified or max(layout.known[j] for j in block) else 0
        for factor, _ in factors_of(case, determinant):
            for step, _ in [] if case.has_free(*factor) else splitting.roots(factor):
                rational = step._rational()
                if rational is not None and (rational.is_integer() or found.problem.is_ramified):
                    continue
                if not step._is_number() or step._ball().real() > least:
                    yield (step + CONSTANTS(known)) / case.root


def _has_logarithms(found: Found) -> bool:
    """Whether a resonance that was passed has more multiplicity than free constants."""
    case, layout = found.beginning, found.layout
    assert layout is not None and found.settled is not None
    passed = found.settled.steps_in(case.series)
    for n in range(max(0, 1 - max(layout.known)), passed):
        point = layout.determinants[0].base_ring()(n)
        orders = [
            d(d.parent().gen() + point).map_coefficients(case.reduced).valuation()
            for d in layout.determinants
            if not case.reduced(d(point))
        ]
        if sum(orders) > 1:
            rows = [
                {j: c for j, p in enumerate(row) if (c := case.reduced(p(point)))}
                for row in layout.leading
            ]
            if len(rows) - len(eliminated(rows)) < sum(orders):
                return True
    return False


def _is_irregular(found: Found) -> bool:
    """Whether the linearisation has a higher order than its leading matrix."""
    settled, case = found.settled, found.beginning
    assert settled is not None
    degree = sum(d.map_coefficients(case.reduced).degree() for d in settled.layout.determinants)
    own = [found.problem.equations[k] for k in settled.chosen]
    structure = [{j: k for j, k in enumerate(equation.orders) if k >= 0} for equation in own]
    if own != list(settled.equations) or _order(structure) <= degree:
        return False
    series = settled.lifted(case.series, settled.steps_in(case.series) + _STEPS_READ * case.root)
    at = settled.place.at([case.reduced_jet(y) for y in over_constants(series)], case.root)
    present = [
        {
            j: max(orders)
            for j, form in equation.known.linearised(at, at, 1, _STEPS_READ)[0].items()
            if (orders := [k for k, c in enumerate(form.columns) if case.reduced_jet(c).poly])
        }
        for equation in own
    ]
    return _order(present) > degree


def _order(orders: Sequence[dict[int, int]]) -> int:
    partner = heaviest_matching(orders)
    return -1 if partner is None else sum(row[j] for row, j in zip(orders, partner, strict=True))


def _misread(problem: Problem, outcomes: Sequence[Outcome]) -> list[str]:
    """An unknown that is not differentiated is read as given, which leaves an equation over."""
    if len(problem.roots) == problem.size or only(Found, outcomes):
        return []
    calls = (node.function for node in problem.nodes if isinstance(node, tree.Call))
    names = sorted(names_in(problem.constants) | {f.name for f in calls if f.is_arbitrary})
    advice = (
        f"only {', '.join(problem.unknowns)} counted as unknown; to solve for {' or '.join(names)} "
        "too, give the list of all unknowns"
    )
    return [advice] if names else []


def left_out(problem: Problem, outcomes: Sequence[Outcome]) -> list[str]:
    """In words, with the call that lists them. Obstructions speak for themselves."""
    style = Plain(problem.chart)
    centres = [*only(Found, outcomes), *(other.cleared for other in only(Excluded, outcomes))]
    settled = [found for found in centres if found.settled]
    reasons = {gap.reason for gap in only(Gap, outcomes)}
    powers = [power for found in settled for power in _other_powers(found)]
    kinds: dict[str, list[str]] = {"puiseux": [], "formal": []}
    for call, reason, vague in (
        ("puiseux", "fractions", "fractional"),
        ("formal", "powers", "irrational"),
    ):
        own = (p for p in powers if (p._rational() is None) == (call == "formal"))
        if texts := sorted({style.power(p) for p in own}, key=lambda text: (len(text), text)):
            kinds[call].append(f"a term in {' or '.join(texts[:_MOST_NAMED])}")
        elif reason in reasons:
            kinds[call].append(f"{vague} powers")
    if problem.is_generic:  # puiseux=True does not take all such equations
        kinds["formal"] += kinds.pop("puiseux")
    kinds["formal"] += ["logarithms"] * (
        "logarithms" in reasons or any(map(_has_logarithms, settled))
    )
    kinds["formal"] += ["exponentially small terms"] * any(map(_is_irregular, settled))
    return _misread(problem, outcomes) + [
        f"other solutions may have {', or '.join(what)}; {call}=True lists them"
        for call, what in kinds.items()
        if what
    ]
