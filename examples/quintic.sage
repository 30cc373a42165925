# The mirror map of the quintic threefold and its first instanton numbers, from the Frobenius
# basis of the Picard-Fuchs operator.
from sage_truncseries import ThetaOperatorRing

R.<z> = QQ[]
A.<theta> = ThetaOperatorRing(R)
L = theta^4 - 5*z*(5*theta + 1)*(5*theta + 2)*(5*theta + 3)*(5*theta + 4)
degrees = 5

# The second solution is w + period*log(z), and the mirror map is q = z*exp(w/period).
w, period = [f.power_series() for f in L.regular_solutions(top=degrees)[1].log_coefficients()]
z = period.parent().gen()
q = z*exp(w/period)
print("mirror map: q =", q)

# In the coordinate q, the Yukawa coupling is 5 + sum(n_d d^3 q^d/(1 - q^d)).
coupling = (5/((1 - 5^5*z)*period^2*(z*q.derivative()/q)^3))(q.reverse())
numbers = [sum(moebius(d/k)*coupling[k] for k in divisors(d))/d^3 for d in [1..degrees]]
print("instanton numbers:", numbers)
