# Abramov, Ryabenko and Khmelnov, "Counterexamples to the assumption on the possibility of
# prolongation of truncated solutions of a truncated LODE" (2023), section 6.
from sage_truncseries import DiffOperatorRing

B = DiffOperatorRing(QQ['x'])

for text in [
    "(1 + 3x + O(x^3))y + (x^3 + x^5/3 + O(x^6))y' = 0",
    "O(x^10)y + (1 + 3x + O(x^3))y' + (x^3 + x^5/3 + O(x^6))y'' = 0",
]:
    S = B(text).formal_solutions()
    print(text)
    print("solutions:", S)
    print("next terms:", [s.with_literals() for s in S])
    for P in S.counterexample():
        print("prolongation:", P)
        print("has:", P.formal_solutions())
    print()
