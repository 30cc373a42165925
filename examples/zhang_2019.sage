# Zhang, Falkensteiner and Vo, "On formal power series solutions of algebraic ordinary
# differential equations" (2019), examples 2.3, 2.7, 4.5, 5.6, 5.9 and 5.10.
from sage_truncseries import AlgebraicODE

y = function('y')(x)
y1, y2 = diff(y, x), diff(y, x, 2)

for equation, initial, top in [
    ((y1 + y)^2/2 + x^2, [0, 0], 3),  # the paper finds none; over QQbar there are two
    (x*y1 + y^2 - y - x^2, [], 4),
    (x*y2 - 3*y1 + x^2*y^2, [], 10),
    (x*y*y2 + y*y1 - x*y1^2, [0, 0, 0, 6], 5),
    (y1^2 + y1 - 2*y - x, [-1/8, -1/2], 4),
    (x*(y2 - 1)^2 + (y - x)*(y1 - 1), [100/9, 1, -1/9, 0], 6),
    (x*(y2 - 1)^2 + (y - x)*(y1 - 1), [0, 0, 1 - I], 6),
]:
    F = AlgebraicODE(equation, y)
    print(F, "has vanishing order", F.vanishing_order())
    print("from", initial, "come", F.series_solutions(initial, top), "\n")
