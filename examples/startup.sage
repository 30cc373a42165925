# What `make sage` loads before the first prompt.
from sage_truncseries import *

print("Loaded desolve_series, desolve_certified, DiffOperatorRing, ThetaOperatorRing,")
print("DifferentialSystem, AlgebraicODE and limits.")
