"""Exact and certified spectra and observables of semiflexible tree polymers.

>>> import symbolic as st
>>> st.eigenvalue(st.Polymer(st.T1(5), q="0.9"), 1, digits=30)
1.36025965638404539027680038957e-7 (certified, error <= ...)
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that the command line starts without sympy or matplotlib.
_PUBLIC = {
    "numbers.errors": "InputError LimitError",
    "numbers.value": "Value",
    "numbers.curve": "Curve",
    "trees.tree": "Tree",
    "trees.fractal": "Fractal Generator",
    "trees.families": "T1 T2 chain dendrimer star tfractal vicsek",
    "model.symbols": "lam q stiffness_symbols",
    "model.polymer": "Polymer",
    "model.elements": "mu nu rho",
    "model.matrix": "dynamical_array dynamical_matrix",
    "model.distances": "distance_array distance_matrix mean_square_distance",
    "spectrum.blocks": "Block block blocks charpoly",
    "spectrum.formulas": "block_formulas",
    "spectrum.results": "Eigenvalue Spectrum",
    "spectrum.root": "Root",
    "spectrum.counting": "count_below",
    "spectrum.eigenvalues": "eigenvalue eigenvalues largest_eigenvalue",
    "spectrum.modes": "modes",
    "spectrum.sweep": "sweep",
    "observables.size": "gyration_radius_squared wiener_formula wiener_index",
    "observables.shape": "asphericity prolateness",
    "observables.scattering": "form_factor kratky",
    "observables.contacts": "contact_density",
    "observables.moduli": "loss_modulus storage_modulus",
    "observables.relaxation": "mean_square_displacement relaxation_modulus",
    "observables.states": "density_of_states relaxation_times",
    "observables.registry": "observe",
    "observables.backbone": "characteristic_ratio",
    "observables.infinite": "contact_slope eigenvalue_amplitude exponents gyration_amplitude "
    "limiting_asphericity limiting_prolateness",
    "formats.read": "read_stiffness read_tree",
    "formats.latex": "latex",
    "formats.code": "code",
    "formats.write": "write_matrix write_reference write_reptate write_sasview",
    "checks": "Report assert_curve assert_eigenvalues assert_matrix "
    "check_curve check_eigenvalues check_matrix",
    "plots": "plot_eigenvalues plot_mode plot_observable plot_spectrum plot_tree",
    "settings": "set_work_limits work_limits",
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names.split()}

__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'symbolic' has no attribute {name!r}")
    return getattr(import_module(f"symbolic.{_MODULE_OF[name]}"), name)


def __dir__() -> list[str]:
    return __all__
