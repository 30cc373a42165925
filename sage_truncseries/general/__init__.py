"""The general local solution: logarithms, any powers and exponentials, and x^n in an equation."""
