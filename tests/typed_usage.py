"""What a user's type checker sees. `make lint` fails if an error that is ignored here does not occur."""

from typing import TYPE_CHECKING, assert_type

import symbolic as st

if TYPE_CHECKING:
    polymer = st.Polymer(st.T1(3), q=0.9)
    assert_type(st.T1(3), st.Fractal)
    assert_type(st.eigenvalues(polymer), st.Spectrum)
    assert_type(st.count_below(polymer, "1e-3"), int)
    assert_type(st.check_eigenvalues(polymer, [0.0]).passed, bool)

    st.eigenvalu(polymer, 1)  # type: ignore[attr-defined]
    st.eigenvalues(polymer, lowset=3)  # type: ignore[call-arg]
    st.eigenvalues(polymer, digits="30")  # type: ignore[arg-type]
    st.count_below(0.9, 1)  # type: ignore[arg-type]
    st.count_below(polymer)  # type: ignore[call-arg]
