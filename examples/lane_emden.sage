# The Lane-Emden equation of a polytropic star. The centre is a singular point, and the central
# value alone fixes the solution. The first zero is the star's radius.
from sage_truncseries import desolve_series

y = function('y')(x)
for index in [0, 1, 5, 3]:
    series = desolve_series(x*diff(y, x, 2) + 2*diff(y, x) + x*y^index, y, ics=[0, 1], top=6)
    print(f"index {index}:", series)

# For index 3 the series converges only up to about 2.6. Its function goes on from there.
density = series.as_function()
radius, = density.roots(0, 7, digits=25)
print("radius for index 3:", radius)

# With this number, the mass of a white dwarf cannot pass Chandrasekhar's limit.
print("mass for index 3:", -radius^2*density.derivative()(radius))
