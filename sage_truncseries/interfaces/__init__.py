"""The front door: equations as people write them."""
