"""How results are written: as plain text, in LaTeX and for Maple, and shown on the screen."""
