"""Questions about many things at once, and questions that are too large."""

import random
import re
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from math import comb
from pathlib import Path

from families import FAMILIES
from measure import Timing, duration, once, pnbn

Rows = Iterator[list[str]]


def run(script: str, *, repeated: bool = True) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "net.pnb"
        path.write_text(script)
        return pnbn(path) if repeated else once(["run", str(path)])


def family(name: str, size: int) -> str:
    return FAMILIES[name](size, random.Random(0)).script()


def machine(steps: int) -> str:
    """It is up or down at each step, and keeps its state with odds 3 : 1."""
    up = "stay[k]: up[k] -> up[k + 1] @ 3\nfail[k]: up[k] -> down[k + 1]"
    down = "wait[k]: down[k] -> down[k + 1] @ 3\nmend[k]: down[k] -> up[k + 1]"
    return f"net Machine {{\nmarked up[0]\nfor k in 0..{steps} {{\n{up}\nif k > 0 {{\n{down}\n}}\n}}\n}}\n"


def questions() -> Rows:
    yield ["Exact question", "Time", "Memory"]
    tasks = "net Tasks {\nfor i in 0..1000 {\nmarked job[i]\nok[i]: job[i] -> @ 9\nfail[i]: job[i] ->\n}\n}\n"
    enough = Fraction(sum(comb(1000, k) * 9**k for k in range(900, 1001)), 10**1000)
    every_other = ", ".join(f"up[{2 * k + 2}]" for k in range(30))
    for title, script, right in [
        ("`count(…) >= 900` of 1,000 concurrent tasks", f"{tasks}P(count(i in 0..1000: ok[i]) >= 900)", enough),
        ("`best` of every other step of a chain of 60", f"{machine(60)}best({every_other})", Fraction(5, 8) ** 30),
        ("`explain 1000` on a chain of 1,000", f"{machine(1000)}explain 1000", Fraction(3**999, 4**1000)),
    ]:
        timing = run(script)
        if f"'{right}'" not in str(timing.results[-1]):
            sys.exit(f"{title}: the answer lacks the right probability")
        yield [title, duration(timing.seconds), f"{timing.megabytes:.0f} MB"]


def refusals() -> Rows:
    yield ["Too large", "Refused after", "Memory"]
    three = re.sub(r"@ (\d)", r"@ \1 * a\1", family("ladder", 1000).replace("@ 4", "@ 1"))
    for title, script in [
        ("ring 1000 under `weights race`", family("ring", 1000).replace("{\n", "{\nweights race\n", 1)),
        ("hungry 200, exact", family("hungry", 200)),
        ("ladder 1000 with three parameters", f"param a1, a2, a3\n{three}"),
        ("`explain 1000` on a chain of 5,000", f"{machine(5000)}explain 1000"),
        ("grid 40", family("grid", 40)),
    ]:
        timing = run(script, repeated=False)
        if timing.results[-1].get("code") != "E0701":
            sys.exit(f"{title} was not refused for its size")
        yield [title, duration(timing.seconds), f"{timing.megabytes:.0f} MB"]
