"""One script for each result. `python derivations/1_elements.py` runs one, `python -m derivations` all."""
