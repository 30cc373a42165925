# What `make sage` loads before the first prompt.
from sage_truncseries import AlgebraicODE, DiffOperatorRing, ThetaOperatorRing, desolve_series

print("Loaded ThetaOperatorRing, DiffOperatorRing, AlgebraicODE and desolve_series.")
