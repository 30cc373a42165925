# The lowest energy levels of the quartic well, -y'' + x^4 y = E y, which has no closed form.
# Each ball is proved to hold exactly one eigenvalue, and the zeros of its state say which one.
from sage_truncseries import desolve_certified


def state(parity, guess):
    """The potential is even, so half the line will do; the value 1 fixes the scale."""
    at_zero = "y(0) = 0, y'(0) = 1" if parity else "y(0) = 1, y'(0) = 0"
    return desolve_certified(f"-y'' + x^4*y = E*y, {at_zero}, y(oo) = 0", guess={"E": guess})


# Beyond x^4 = E, a solution that decays has no zero. By Sturm, level n has n zeros in all.
for n, guess in enumerate([1, 4, 7]):
    y = state(n % 2, guess)
    zeros = 2*len(y.roots(0, 2)) - n % 2
    print(f"{zeros} zeros: E = {y.constants()['E']}")

ground = state(0, 1)
print("far out, the ground state keeps its digits: y(10) =", ground(10))
print("its energy is published as 1.060362090484182899647046017, and is")
print(ground.constants(digits=40)["E"])
