"""Steps and starts for nonlinear equations."""
