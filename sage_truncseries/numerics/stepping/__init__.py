"""An equation as the steps need it, and one step of a linear one at ordinary points."""
