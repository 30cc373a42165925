# What `make demo` shows. Each step is a line of explanation, and what to type at a sage: prompt.
from textwrap import indent

from sage.repl.preparse import preparse

STEPS = """
Initial values [x0, y(x0), y'(x0)] give a power series: a pendulum let go at the angle a.
    from sage_truncseries import *
    desolve_series("y'' + sin(y) = 0", ics=[0, var('a'), 0], top=4)

Without them, a linear equation gives a basis. Bessel's needs a logarithm at its singular point.
    desolve_series("x*y'' + y' + x*y = 0", top=3)

At infinity come asymptotic series: here, the solution of Airy's equation that decays.
    s = desolve_series("y'' = x*y", at=Infinity, top=3)[1]
    s

That series diverges, but it fixes a function. Its zeros come as balls, with proved errors.
    s.as_function().roots(-5, 0)

If a coefficient is known only up to an O-term, you get the terms that hold however it goes on.
    S = desolve_series("y'' + (1 + x + O(x^2))*y = 0")
    S

No more can be had: these two equations begin alike, but their solutions differ in the next term.
    S.counterexample()

A potential known to a few orders gives the first terms of the wave function, for any energy E.
    desolve_series("-y'' + (2/x^2 - 2/x + 1 + O(x))*y = E*y")[-1]

Some series have a formula for every term, as those of Hermite's equation do.
    DiffOperatorRing(SR['x'])("y'' - 2*x*y' + 2*n*y = 0").hypergeometric_solutions()

A list of equations is a system: predator and prey.
    desolve_series(["u' = u*(1 - v)", "v' = v*(u - 1)"], ics=[0, 2, 1], top=3)

A linear system has a fundamental matrix, at a singular point too.
    desolve_series(["x*u' = v", "x*v' = x*u"], top=1).fundamental_matrix()

A nonlinear equation may have single solutions and whole families.
    desolve_series("x*y' + y^2 - y = x^2", top=2)

A solution of the first Painleve equation can have a pole at any point x0.
    desolve_series("y'' = 6*y^2 + x", at=var('x0'), top=3, puiseux=True)[0]

The general solution at a singular point may have any powers: a vortex with winding number n.
    desolve_series("y'' + y'/x - n^2*y/x^2 + y - y^3 = 0", ics=[0, 0], formal=True, top=2, depth=1)[0]

Certified numbers reach far from the start: the pendulum after ten units of time, to 30 digits.
    desolve_certified("y'' + sin(y) = 0", ics=[0, 1, 0])(10, digits=30)

Conditions at two points give an energy level, with a proof that there is exactly one in the ball.
    well = "{-y'' + x^4*y = E*y, y(0) = 1, y'(0) = 0, y(oo) = 0}"
    desolve_certified(well, guess={'E': 1}).constants()
"""

for step in STEPS.strip().split("\n\n"):
    explanation, *lines = [line.strip() for line in step.split("\n")]
    print(explanation)
    for line in lines:
        print("    sage:", line)
    exec(preparse("\n".join(lines[:-1])), globals())
    print(indent(str(eval(preparse(lines[-1]), globals())), "    "), end="\n\n")

print("Next: doc/tutorial.rst and doc/recipes.rst. `make sage` opens a prompt.")
