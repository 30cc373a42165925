"""The form in which ``desolve_series`` gives the one solution that initial values fix."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce

from ..coefficients.elementary import FLINT
from ..coefficients.errors import NoExpansion
from ..constants.embeddings import conversion
from ..constants.fields import parameter_names, rational_value
from ..constants.generators import Generator
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import Value
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..series.blocks import Block
from ..series.local_series import power_series
from ..solutions.formal import FormalSolution
from ..support.aliases import Series

Vector = Sequence[FormalSolution]

# Sage tells values of these functions from zero without Maxima.
_ELEMENTARY = {*FLINT, *"log sec csc cot sech csch coth arccos arccosh arccot erf".split()}
_ELEMENTARY |= {"lambert_w", "sin_integral", "bessel_J", "bessel_I", "polylog", "dilog"}


def _is_elementary(generator: Generator) -> bool:
    if isinstance(generator, Value) and generator.function.name not in _ELEMENTARY:
        return False
    inner = (g for argument in generator.arguments for g in argument._generators())
    return generator.is_closed_form and all(map(_is_elementary, inner))


def initial_value_result(jet: Jet, index: int, chart: Chart) -> Series | FormalSolution:
    """A Sage series, over the symbolic ring if it has elementary values such as ``sin(1)``."""
    if index > 1:
        return FormalSolution._of_series(chart, jet, index)
    if "pi" in parameter_names(jet.field):  # SR would take that ring's variable for a symbol
        jet = jet.mapped(conversion(jet.field, CONSTANTS))
    generators = {g for c in jet.poly for g in c._generators()} if jet.field is CONSTANTS else None
    return power_series(jet, chart, generators is not None and all(map(_is_elementary, generators)))


def fixed_solution(
    chart: Chart, series: tuple[list[Jet], int], others: Sequence[Vector], counts: Sequence[int]
) -> list[Series | FormalSolution]:
    """The series, in a root of the variable, plus the particular solutions for logarithms and
    the like. These must not disturb the initial values, of which unknown j has ``counts[j]``."""
    jets, index = series
    for other in others:
        for entry, count in zip(other, counts, strict=True):
            _require_undisturbed(entry._block, chart, count)
    if not others:
        return [initial_value_result(jet, index, chart) for jet in jets]
    plain = [FormalSolution._of_series(chart, jet, index) for jet in jets]
    return [reduce(operator.add, own) for own in zip(plain, *others, strict=True)]


def _require_undisturbed(block: Block, chart: Chart, count: int) -> None:
    first = block.rebased(min(part.valuation() for part in block.parts)).exponent
    order = rational_value(first)
    if block.exponential.poly or order is None or order <= count - 1:
        # Whether such a term is small may be a condition, which the solver for corrections finds.
        is_decided = order is not None and not block.exponential.poly
        raise (ValueError if is_decided else NoExpansion)(
            f"the right side gives the solution a term in {Plain(chart).power(first)}"
            f"{' with an exponential' * bool(block.exponential.poly)}, so it need not have these "
            "initial values at the point; solve it without them"
        )
