"""Exact and certified spectra and observables of semiflexible tree polymers.

>>> import symbolic as st
>>> st.eigenvalue(st.Polymer(st.T1(5), q="0.9"), 1, digits=30)
1.36025965638404539027680038957e-7 (certified, error <= ...)
"""

import lazy_loader

from symbolic import jupyter

__version__ = "0.1.0"

# The names of __init__.pyi load on first use, so that the command line starts without sympy or matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

jupyter.connect()
