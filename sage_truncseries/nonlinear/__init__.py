"""Power series solutions of algebraic differential equations."""
