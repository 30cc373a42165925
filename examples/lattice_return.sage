# How likely is a random walk on the cubic lattice to come back? The probabilities of being at the
# start after 2n steps are the coefficients of a series that solves this equation. Their sum, the
# expected number of visits, is its limit at the singular point 1.
from sage_truncseries import ThetaOperatorRing

R.<z> = QQ[]
A.<theta> = ThetaOperatorRing(R)
L = (36*theta^3 - 2*z*(2*theta + 1)*(10*theta^2 + 10*theta + 3)
     + z^2*(theta + 1)*(2*theta + 1)*(2*theta + 3))
returns = L.series_solution([1], top=3)
print("at the start after 0, 2, 4 and 6 steps:", returns)
print("singular points:", L.singular_points())

visits = returns.as_function()(1, digits=30)
print("expected visits:", visits)
print("probability of a return:", 1 - 1/visits)

# Watson's integral has this closed form, due to Glasser and Zucker.
closed = RealBallField(200)(sqrt(6)/(32*pi^3)*prod(gamma(k/24) for k in (1, 5, 7, 11)))
print("agrees with the closed form:", visits.overlaps(closed))
