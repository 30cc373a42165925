"""Series solutions of differential equations whose coefficients may be truncated."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .support.limits import limits  # this also starts Sage, or says how to get it

if _TYPE_CHECKING:
    from .interfaces.algebraic_ode import AlgebraicODE
    from .interfaces.certified import desolve_certified
    from .interfaces.desolve import desolve_series
    from .operators.rings import DiffOperatorRing, ThetaOperatorRing
    from .operators.system.differential_system import DifferentialSystem

__all__ = [
    "AlgebraicODE",
    "DiffOperatorRing",
    "DifferentialSystem",
    "ThetaOperatorRing",
    "desolve_certified",
    "desolve_series",
    "limits",
]

# Each solver is loaded when its name is first used.
_HOMES = {
    "AlgebraicODE": ".interfaces.algebraic_ode",
    "DiffOperatorRing": ".operators.rings",
    "DifferentialSystem": ".operators.system.differential_system",
    "ThetaOperatorRing": ".operators.rings",
    "desolve_certified": ".interfaces.certified",
    "desolve_series": ".interfaces.desolve",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
