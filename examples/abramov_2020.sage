# Abramov, Khmelnov and Ryabenko, "Truncated and infinite power series in the role of
# coefficients of linear ordinary differential equations" (2020), example 2.
from sage_truncseries import ThetaOperatorRing

R.<x> = QQbar[]
A.<theta> = ThetaOperatorRing(R)
s = QQbar(2).sqrt()
start = (-1 + x + x^2 + O(x^3))*theta^2 + (-2 + O(x^3))*theta
g = A("Sum((-1)^i*x^i/i!, i = 3 .. infinity)")

print("Abramov, Khmelnov and Ryabenko (2020): L, L.laurent_solutions(top=5), the threshold\n")
for L in [
    start + exp(x),
    start + A(lambda i: i^2 + 2*i + 1 - (i + 1)^2),  # zero, but no algorithm can tell
    start + x + 6*x^2,
    (-1 + x + x^2 + 9*x^3 + O(x^4))*theta^2 + (-2 + x^3/2 + O(x^4))*theta + x + 6*x^2,
    (-1 + x + x^2 - s*x^3 + O(x^4))*theta^2 + (-2 - 2*s*x^3 + O(x^4))*theta + x + 6*x^2,
    (-1 + x + x^2 + g)*theta^2 + (-2 + 2*g)*theta + x + 6*x^2,
]:
    S = L.laurent_solutions(top=5)
    print(L)
    print(S)
    print("threshold:", S.threshold(), "\n")
