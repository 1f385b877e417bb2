"""python -m benchmarks [WORDS]: the cases whose name holds WORDS, as Markdown tables.

The exit status is 1 if answers disagree. A missed target is marked, but is no failure.
"""

from __future__ import annotations

import sys
from importlib import import_module
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from benchmarks.harness import Case, Measurement, measure

_TITLES = {
    True: "The same job",
    False: "Reach: the peer solves a smaller problem, and only sets the scale of time",
}


def _ratio(ratio: float, same_job: bool) -> str:
    if ratio < 1 and same_job:
        return f"{float(f'{1 / ratio:.3g}'):g}x faster"
    return f"{float(f'{ratio:.3g}'):g}x its time"


def _cost(measured: Measurement) -> str:
    return f"{measured.seconds:.3g} s, {measured.megabytes:.0f} MB"


def _target(case: Case, ours: Measurement, peer: Measurement) -> tuple[str, str]:
    if case.time_ratio is None:
        return "none", ""
    target, met = _ratio(case.time_ratio, case.same_job), ours.seconds <= case.time_ratio * peer.seconds
    if case.megabytes:
        target, met = f"{target}, {case.megabytes:g} MB", met and ours.megabytes < case.megabytes
    if case.memory_ratio:
        target, met = f"{target} and memory", met and ours.megabytes <= case.memory_ratio * peer.megabytes
    return target, "met" if met else "missed"


def _row(case: Case, ours: Measurement, peer: Measurement, agreed: bool) -> list[str]:
    target, verdict = _target(case, ours, peer)
    return [
        case.work,
        _cost(ours),
        case.peer_name,
        _cost(peer),
        _ratio(ours.seconds / peer.seconds, case.same_job),
        target,
        verdict if agreed else "ANSWERS DIFFER",
    ]


def main() -> int:
    modules = sorted(Path(__file__).parent.glob("*_cases.py"), reverse=True)
    cases = [case for module in modules for case in import_module(f"benchmarks.{module.stem}").CASES]
    chosen = [case for case in cases if " ".join(sys.argv[1:]) in case.work]
    if not chosen:
        print(
            "no such case; they are:", *dict.fromkeys(case.work for case in cases), sep="\n", file=sys.stderr
        )
        return 2
    status = 0
    for same_job, cases_of_kind in groupby(
        sorted(chosen, key=lambda case: not case.same_job), attrgetter("same_job")
    ):
        print(f"\n### {_TITLES[same_job]}\n")
        print("| work | ours | peer | the peer | ratio | target | |\n|---|---|---|---|---|---|---|")
        for case in cases_of_kind:
            ours, peer = measure(case.ours), measure(case.peer)
            agreed = case.agree(ours.answer, peer.answer)
            status |= not agreed
            print("|", " | ".join(_row(case, ours, peer, agreed)), "|", flush=True)
    return status


if __name__ == "__main__":
    sys.exit(main())
