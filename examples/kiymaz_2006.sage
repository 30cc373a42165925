# Kiymaz, "A symbolic algorithm for exact power series solutions of nth order linear homogeneous
# differential equations with polynomial coefficients near an ordinary point" (2006),
# examples 3.3 and 3.4.
from sage_truncseries import DiffOperatorRing

R.<x> = QQ[]
B.<Dx> = DiffOperatorRing(R)

for L in [Dx^3 + x*Dx + 2, Dx^3 + x^2*Dx^2 + x*Dx - 1]:
    print(L, "has the recurrence", L.induced_recurrence())
    for h in L.hypergeometric_solutions():
        print("   ", h, "with the term ratio", h.term_ratio())
