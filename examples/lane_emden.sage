# The Lane-Emden equation of a polytropic star. The centre is a singular point, and the central
# value alone fixes the solution. The first zero is the star's radius.
from sage_truncseries import desolve_series

y = function('y')(x)
for index in [0, 1, 3, 5]:
    equation = x*diff(y, x, 2) + 2*diff(y, x) + x*y^index
    print(f"index {index}:", desolve_series(equation, y, ics=[0, 1], top=6))

# For index 3 the series converges only up to about 2.6, so use its Pade approximant.
series = desolve_series(x*diff(y, x, 2) + 2*diff(y, x) + x*y^3, y, ics=[0, 1], top=60)
zeros = series.pade(30, 30).numerator().roots(RealField(200), multiplicities=False)
print("radius for index 3:", min(z for z in zeros if z > 0).n(digits=7))
