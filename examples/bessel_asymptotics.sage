# Hankel's expansion of J_0 at infinity, against Sage's numerical values. The series diverges,
# so at each point the error falls for a while and then grows.
from sage_truncseries import desolve_series

y = function('y')(x)
bessel = x^2*diff(y, x, 2) + x*diff(y, x) + x^2*y
print(desolve_series(bessel, y, at=Infinity, top=2)[0])

print("terms   error at x = 5   error at x = 20")
for top in [1, 4, 9, 19, 39]:
    hankel = SR(desolve_series(bessel, y, at=Infinity, top=top)[0])*sqrt(2/pi)*exp(-I*pi/4)
    errors = [abs(hankel.subs(x=at).n(200).real() - bessel_J(0, at).n(200)) for at in [5, 20]]
    print(f"{top + 1:5}   {float(errors[0]):14.1e}   {float(errors[1]):15.1e}")
