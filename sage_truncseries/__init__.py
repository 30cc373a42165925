"""Series solutions of differential equations whose coefficients may be truncated."""

# The kernels come first: they start Sage if need be.
from .kernels.limits import limits

# isort: split
from .interfaces.desolve import desolve_series
from .nonlinear.ode import AlgebraicODE
from .operators.rings import DiffOperatorRing, ThetaOperatorRing

__all__ = ["AlgebraicODE", "DiffOperatorRing", "ThetaOperatorRing", "desolve_series", "limits"]
