"""The form in which ``desolve_series`` gives the one solution that initial values fix."""

from __future__ import annotations

from ..coefficients.elementary import FLINT
from ..constants.embeddings import conversion
from ..constants.fields import parameter_names
from ..constants.generators import Generator
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import Value
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..series.local_series import power_series
from ..solutions.formal import FormalSolution
from ..support.aliases import Series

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
