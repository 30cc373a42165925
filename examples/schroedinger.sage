# A radial Schroedinger equation, -u'' + (l(l + 1)/r^2 + V(r)) u = E u, whose potential is a
# screened Coulomb one known only to a few orders. What follows for the regular solution, and
# how many more orders does a wanted accuracy need?
from sage_truncseries import DiffOperatorRing

K.<E> = QQ[]
R.<r> = LaurentSeriesRing(K.fraction_field())
B.<Dr> = DiffOperatorRing(R)
l = 1


def radial(V):
    return -Dr^2 + l*(l + 1)/r^2 + V - E


L = radial(-2/r + 1 - r/4 + O(r^2))
print("u =", L.regular_solutions()[-1])
print("the next term is the first to need more of V:")
print("u =", L.regular_solutions()[-1].with_literals())

top = 8
needed = L.required_precision(top)[0]
print(f"for terms up to r^{top} after the leading power, V is needed to O(r^{needed}),")
print(f"which is {needed - 2} more orders")

# Suppose that they are those of the Yukawa potential -2*exp(-r/2)/r.
V = -2*sum((-r/2)^n/factorial(n) for n in range(needed + 1))/r + O(r^needed)
print("with them, u is known to", O(r^radial(V).regular_solutions()[-1].log_coefficients()[0].prec()))
