"""Checks pnbn's answers and prints its times beside the other tools', as Markdown.

compare.py [SECTION...]

Sections: peers, networks, large, formulas, growth, questions, refusals, chains, large_chains,
session, versions, parts, equality, log_peers, logs
"""

import os
import random
import re
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

from chains import mined_loops, question
from families import FAMILIES, Case
from logs import log_peers, logs
from measure import HERE, PEER_PATIENCE, Timing, duration, peer, pnbn
from modelling import equality, parts, session, versions
from questions import questions, refusals
from variants import shuffled, symbolic

REAL = Path(os.environ.get("PNBN_REAL_FILES", HERE.parent.parent / "shared" / "real"))
SCRATCH = tempfile.TemporaryDirectory()

Rows = Iterator[list[str]]


def build(family: str, size: int) -> Case:
    return FAMILIES[family](size, random.Random(0))


def run(script: str, *options: str) -> Timing:
    path = Path(SCRATCH.name) / "net.pnb"
    path.write_text(script)
    return pnbn(path, *options)


def check(what: str, found: Fraction | float, right: Fraction, tolerance: float = 0) -> None:
    if abs(Fraction(found) - right) > tolerance:
        sys.exit(f"{what}: found {float(found)}, but the answer is {float(right)}")


def checked(case: Case, right: Fraction, *options: str) -> Timing:
    timing = run(case.script(), *options)
    check(f"P({case.event} | {case.evidence})", Fraction(timing.value), right, 1e-11 if options else 0)
    return timing


def peers() -> Rows:
    yield ["Net", "Fastest peer", "pnbn, exact", "Ratio", "pnbn `--float`", "Ratio"]
    for family, size, rivals in [
        ("ladder", 1000, ["pyagrum", "problog"]),
        ("barrier", 1000, ["pyagrum", "problog"]),
        ("diamonds", 2000, ["pyagrum", "storm", "storm-float"]),
        ("rework", 16, ["storm-float"]),
        ("grid", 14, ["pyagrum"]),
    ]:
        case = build(family, size)
        right, times = case.answer(), {f"none in {PEER_PATIENCE} s:": float(PEER_PATIENCE)}
        for rival in rivals:
            if answered := peer("peers.py", rival, family, str(size)):
                check(rival, answered[1], right, 1e-5)
                times[rival] = answered[0]
        best, name = min((seconds, name) for name, seconds in times.items())
        row = [f"{family} {size}", f"{name} {duration(best)}"]
        for timing in checked(case, right), checked(case, right, "--float"):
            row += [duration(timing.seconds), f"{best / timing.seconds:.0f}×"]
        yield row


def networks() -> Rows:
    if not REAL.is_dir():
        print(f"Skipping the Bayesian networks: {REAL} is not there. PNBN_REAL_FILES names another folder.")
        return
    yield ["Network", "pyAgrum", "pnbn, exact", "Ratio", "pnbn `--float`", "Ratio"]
    expected = [line.split("\t") for line in (REAL / "expected.tsv").read_text().splitlines()]

    def row(title: str, times: list[list[float]]) -> list[str]:
        theirs, *ours = (geometric_mean(column) for column in zip(*times, strict=True))
        return [title, duration(theirs), *(cell for own in ours for cell in (duration(own), f"{theirs / own:.1f}×"))]

    everything = []
    for network in "water", "andes", "pigs", "link", "munin1", "pathfinder":
        times = []
        for file, query, right in (entry for entry in expected if entry[0] == f"bif/{network}.bif"):
            seconds, value = peer("bif_peer.py", str(REAL / file), *re.findall("`(.*?)`", query)) or (0.0, 0.0)
            check(f"pyAgrum on {query}", value, Fraction(right), 1e-5)
            ours = [pnbn(REAL / file, "-e", query, *options) for options in ([], ["--float"])]
            for timing in ours:
                check(query, Fraction(timing.value), Fraction(right), 1e-11)
            times.append([seconds, *(timing.seconds for timing in ours)])
        everything += times
        yield row(network, times)
    yield row("geometric mean", everything)


def large() -> Rows:
    yield ["Net", "Exact", "Memory", "Shuffled and renamed", "`--float`", "`marginals`, `--float`"]
    for family, size in ("ladder", 10000), ("diamonds", 5000), ("rework", 200), ("ring", 300), ("hungry", 60):
        case = build(family, size)
        right = case.answer()
        exact, mixed = checked(case, right), checked(shuffled(case, random.Random(1)), right)
        net = case.script().rsplit("P(", 1)[0]
        marginals = run(f"{net}marginals given {case.evidence}", "--float")
        values = marginals.results[-1]["values"]
        assert isinstance(values, dict)
        check("marginals", Fraction(values[case.event]), right, 1e-11)
        others = mixed, checked(case, right, "--float"), marginals
        yield [
            f"{family} {size}",
            duration(exact.seconds),
            f"{exact.megabytes:.0f} MB",
            *(duration(timing.seconds) for timing in others),
        ]


def formulas() -> Rows:
    yield ["Net", "Parameters", "Time", "Memory"]
    for family, size, parameters in [
        ("ladder", 200, {"go": "a", "stop": "b"}),
        ("rework", 20, {"ok": "a", "retry": "b", "redo": "c"}),
    ]:
        case = build(family, size)
        timing, names = run(symbolic(case, parameters)), list(parameters.values())
        ones = run(f"param {', '.join(names)}\n({timing.value}) at {', '.join(f'{name} = 1' for name in names)}")
        check(f"the formula of {family}", Fraction(ones.value), case.answer())
        yield [f"{family} {size}", str(len(names)), duration(timing.seconds), f"{timing.megabytes:.0f} MB"]


def growth() -> Rows:
    yield ["Script", "Time", "Memory"]
    for size in 10000, 100000:
        case = build("ladder", size)
        timing = checked(case, case.answer(), "--float")
        yield [f"ladder {size}, `--float`", duration(timing.seconds), f"{timing.megabytes:.0f} MB"]
    case = build("ladder", 10000)
    timing = run(case.script() + "".join(f"P(x0 | x{1 + k % 10})\n" for k in range(1000)))
    check("the first of many queries", Fraction(str(timing.results[0]["value"])), case.answer())
    yield ["ladder 10000, then 1,000 short queries", duration(timing.seconds), f"{timing.megabytes:.0f} MB"]


def relative_gap(found: Fraction | float, right: Fraction | float) -> float:
    return abs(float(Fraction(found) / Fraction(right) - 1))


def chains() -> Rows:
    yield ["Net", "Mode", "Storm", "pnbn", "Ratio", "pnbn's bound", "Storm is off by"]
    for family, size, mode in [
        ("kanban", 3, "float"),
        ("diners", 14, "float"),
        ("supper", 14, "float"),
        ("repair", 12, "float"),
        ("tandem", 300, "float"),
        ("farm", 16, "float"),
        ("diners", 6, "exact"),
        ("repair", 5, "exact"),
    ]:
        ours = run(question(family, size).script(), *(["--float"] if mode == "float" else []))
        seconds, theirs = peer("chains.py", family, str(size), mode) or sys.exit(f"Storm is too slow on {family}")
        gap = relative_gap(theirs, Fraction(ours.value))
        if gap > (1e-2 if mode == "float" else 1e-15):
            sys.exit(f"{family} {size}: pnbn says {ours.value}, and Storm {theirs}")
        errors = [f"{ours.error / float(ours.value):.0e}", f"{gap:.0e}"] if mode == "float" else ["", ""]
        times = [duration(seconds), duration(ours.seconds), f"{seconds / ours.seconds:.1f}×"]
        yield [f"{family} {size}", mode, *times, *errors]


def large_chains() -> Rows:
    yield ["Net", "Mode", "Time", "Memory"]

    def row(title: str, mode: str, script: str) -> tuple[list[str], Timing]:
        timing = run(script, *(["--float"] if mode == "float" else []))
        return [title, mode, duration(timing.seconds), f"{timing.megabytes:.0f} MB"], timing

    for family, size in ("kanban", 3), ("kanban", 4), ("kanban", 5), ("farm", 1000):
        yield row(f"{family} {size}", "float", question(family, size).script())[0]
    cores, script = os.sched_getaffinity(0), question("kanban", 4).script()
    together = run(script, "--float")
    os.sched_setaffinity(0, {min(cores)})
    cells, alone = row("kanban 4, on one core", "float", script)
    os.sched_setaffinity(0, cores)
    if alone.results != together.results:
        sys.exit("the answer depends on the number of cores")
    yield cells
    cells, exact = row("diners 9", "exact", question("diners", 9).script())
    rounded = run(question("diners", 9).script(), "--float")
    check("diners 9 in floats", Fraction(rounded.value), Fraction(exact.value), 2 * rounded.error)
    yield cells
    for count, mode in (12, "exact"), (20, "float"):
        script, right = mined_loops(count)
        cells, timing = row(f"{count} mined loops", mode, script)
        check(f"{count} mined loops", Fraction(timing.value), right, 2 * timing.error)
        yield cells


def main(wanted: list[str]) -> None:
    sys.set_int_max_str_digits(0)
    listed = [peers, networks, large, formulas, growth, questions, refusals, chains, large_chains]
    listed += [session, versions, parts, equality, log_peers, logs]
    sections = {section.__name__: section for section in listed}
    if not set(wanted) <= set(sections):
        sys.exit(__doc__)
    for name in wanted or sections:
        for number, row in enumerate(sections[name]()):
            print(f"| {' | '.join(row)} |", flush=True)
            if number == 0:
                print("|---" + "|--:" * (len(row) - 1) + "|")
        print()


if __name__ == "__main__":
    main(sys.argv[1:])
