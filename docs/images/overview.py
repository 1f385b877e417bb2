"""Draw the README's picture: python docs/images/overview.py"""

from pathlib import Path

from matplotlib.figure import Figure

import symbolic as st


def main() -> None:
    figure = Figure(figsize=(11, 3.4), layout="constrained")
    left, middle, right = figure.subplots(1, 3, width_ratios=(1, 1, 1.05))
    st.plot_mode(st.Polymer(st.T1(3), "0.9"), 1, ax=left, colorbar=False)
    left.set_title("The slowest mode of T1:3")
    st.plot_eigenvalues(st.Polymer(st.T1(1)), ax=middle)
    middle.set_title("Eigenvalues against the stiffness")
    for iteration in 20, 10, 5:
        st.plot_observable("relaxation", st.Polymer(st.T1(iteration), "0.9"), ax=right)
    right.set_title("Stress relaxation, up to $10^{18}$ beads")

    figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)


if __name__ == "__main__":
    main()
