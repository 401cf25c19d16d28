"""The cost of building a model: in the REPL, from parts, and of comparing two."""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from measure import Timing, duration, piped, pnbn

Rows = Iterator[list[str]]


def run(script: str) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "net.pnb"
        path.write_text(script)
        return pnbn(path)


def same(first: Timing, second: Timing) -> None:
    if first.value != second.value:
        raise SystemExit(f"one way gives {first.value}, and the other {second.value}")


def chain(steps: range, more: Callable[[int], str] = lambda _: "") -> str:
    """Each step keeps the token or loses it."""
    return "".join(f"keep{k}: p{k} -> p{k + 1} @ 3\nlose{k}: p{k} ->\n{more(k)}" for k in steps)


def choose(k: int) -> str:
    return f"choose {{ keep{k}: 2/3, lose{k}: _ }}\n"


def prior(k: int) -> str:
    return f"spare{k}: p{k}, i{k} -> p{k + 1}\nprior i{k} = 1/2\n"


def session() -> Rows:
    yield ["Declarations", "`run`", "Piped to `repl`", "Ratio"]
    for title, declarations in [
        ("10,000 transitions", chain(range(5000))),
        ("10,000, a third of them `choose`s", chain(range(3334), choose)),
        ("10,000, a quarter of them priors", chain(range(2500), prior)),
    ]:
        script = f"marked p0\n{declarations}P(p9)\n"
        whole, by_line = run(script), piped(script)
        same(whole, by_line)
        yield [title, duration(whole.seconds), duration(by_line.seconds), f"{by_line.seconds / whole.seconds:.1f}×"]


def versions() -> Rows:
    yield ["100 inputs on 40,000 transitions", "Memory without", "With", "Added"]
    net = f"net Long {{\nmarked p0\n{chain(range(20000))}}}\nP(p9)\n"
    alone = piped(net)
    for title, line in [
        ("new transitions", "new{k}: p{k} -> q{k}\n"),
        ("`weight`s", "weight keep{k} = 2\n"),
        ("`choose`s", "choose {{ keep{k}: 2/3, lose{k}: _ }}\n"),
        ("new transitions, each followed by a query", "new{k}: p{k} -> q{k}\nP(p9)\n"),
    ]:
        more = piped(net + "".join(line.format(k=k) for k in range(100, 20000, 199)) + "P(p9)\n")
        same(alone, more)
        added = more.megabytes / alone.megabytes - 1
        yield [title, f"{alone.megabytes:.0f} MB", f"{more.megabytes:.0f} MB", f"{added:.0%}"]


def parts() -> Rows:
    yield ["10,000 parts", "Time", "Memory", "Ratio to written out"]
    body = "ok: todo -> done @ 3\nagain: todo -> waiting\nresume: waiting -> todo\n"
    written = "".join(
        f"s[{k}].ok: p[{k}] -> p[{k + 1}] @ 3\ns[{k}].again: p[{k}] -> s[{k}].waiting\n"
        f"s[{k}].resume: s[{k}].waiting -> p[{k}]\n"
        for k in range(10000)
    )
    plain = written.replace("[", "").replace("]", "").replace(".", "_")
    line = "net Line {{\nmarked p[0]\nfor i in 0..10000 {{ part s[i] = {} }}\n}}\nexpected(s[9].again)\n"
    base = run(f"net Line {{\nmarked p0\n{plain}}}\nexpected(s9_again)\n")
    for title, timing in [
        ("written out", base),
        ("a net with arguments", run(f"net Retry(todo, done) {{\n{body}}}\n" + line.format("Retry(p[i], p[i + 1])"))),
        ("a glued net", run(f"net Retry {{\n{body}}}\n" + line.format("Retry with todo = p[i], done = p[i + 1]"))),
    ]:
        same(base, timing)
        yield [title, duration(timing.seconds), f"{timing.megabytes:.0f} MB", f"{timing.seconds / base.seconds:.1f}×"]


def equality() -> Rows:
    yield ["Two chains", "40 outputs", "1,000 outputs"]

    def coins(name: str, outputs: int, wire: str, last: int) -> str:
        step = f"t[i]: {wire}[i] -> {wire}[i + 1], out[i] @ 2\nu[i]: {wire}[i] -> {wire}[i + 1]"
        end = f"yes: {wire}[{outputs - 1}] -> last @ {last}\nno: {wire}[{outputs - 1}] ->"
        return f"net {name} {{\nmarked {wire}[0]\nfor i in 0..{outputs - 1} {{\n{step}\n}}\n{end}\n}}\n"

    for title, wire, last, sign in [
        ("equal, with other inner names", "b", 1, "=="),
        ("unequal in the last cell", "a", 2, "!="),
    ]:
        scripts = (f"{coins('A', n, 'a', 1)}{coins('B', n, wire, last)}assert A {sign} B\n" for n in (40, 1000))
        timings = [run(script) for script in scripts]
        if any(timing.results for timing in timings):
            raise SystemExit(f"{title}: the assertion fails")
        yield [title, *(duration(timing.seconds) for timing in timings)]
