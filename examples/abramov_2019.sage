# Abramov, Khmelnov and Ryabenko, "Laurent solutions of linear ordinary differential equations
# with coefficients in the form of truncated power series" (2019), sections 6 and 7.
from sage_truncseries import ThetaOperatorRing

R.<x> = QQ[]
A.<theta> = ThetaOperatorRing(R)
a = -1 + x + x^2 + O(x^3)

print("Abramov, Khmelnov and Ryabenko (2019): L, then L.laurent_solutions(top=5)\n")
for L in [
    (-1 + O(x))*theta^2 + (-2 + O(x))*theta + O(x),
    a*theta^2 + (-2 + O(x^3))*theta + O(x^4),
    a*theta^2 + (-2 + x^2 + O(x^3))*theta + O(x^5),  # the paper stops one term short
    (x + O(x^2))*theta - (x + O(x^2)),
    (sin(x)*theta - x*cos(x)).truncate([4, 3]),
    ((exp(x) - 1)*theta - x*exp(x)).truncate([4, 3]),
]:
    print(L)
    print(L.laurent_solutions(top=5), "\n")
