"""Tab completion without the methods that Sage gives to all rings, and that mean nothing here."""

from __future__ import annotations

_MEANINGLESS = frozenset(
    """
    abs additive_order is_prime is_square multiplicative_order n numerical_approx
    addition_table cayley_graph derivation derivation_module dimension fraction_field free_module
    frobenius_endomorphism has_standard_involution is_integrally_closed krull_dimension localization
    magma_generators multiplication_table nilradical over regular_representation semigroup_generators
    tensor_square trivial_representation zeta_order
    """.split()
)


class TidyTabCompletion:
    """For parents and elements; ``_also_meaningless`` adds names for one class."""

    _also_meaningless: tuple[str, ...] = ()

    def __dir__(self) -> list[str]:
        hidden = _MEANINGLESS.union(self._also_meaningless)
        return [name for name in super().__dir__() if name not in hidden]
