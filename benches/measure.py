"""Times pnbn as a whole process, and the peers as they time themselves."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PNBN = os.environ.get("PNBN", str(HERE.parent / "target" / "release" / "pnbn"))
REPEATS = 5
LONG_SECONDS = 3
PEER_PATIENCE = 20


@dataclass
class Timing:
    seconds: float
    megabytes: float
    results: list[dict[str, object]]

    @property
    def value(self) -> str:
        """The last answer. An error has none, which fails the benchmark."""
        return str(self.results[-1]["value"])

    @property
    def error(self) -> float:
        """The bound on the last answer's error, or 0 if it has none."""
        return float(str(self.results[-1].get("error") or 0))


def once(arguments: list[str], typed: str = "") -> Timing:
    # GNU time, because a child of this process would report this process's memory as its own.
    command = ["time", "--quiet", "--format=%M", PNBN, *arguments, "--json"]
    start = time.perf_counter()
    done = subprocess.run(command, input=typed.encode(), capture_output=True, check=False)
    seconds = time.perf_counter() - start
    return Timing(seconds, int(done.stderr.split()[-1]) / 1000, [json.loads(line) for line in done.stdout.splitlines()])


def median(arguments: list[str], typed: str = "") -> Timing:
    runs = [once(arguments, typed)]
    runs += [once(arguments, typed) for _ in range(REPEATS - 1) if runs[0].seconds < LONG_SECONDS]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def pnbn(path: Path, *options: str) -> Timing:
    return median(["run", str(path), *options])


def piped(script: str) -> Timing:
    return median(["repl"], script)


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def peer(script: str, *arguments: str) -> tuple[float, float] | None:
    """The seconds and the answer of the better of two runs, or None if it takes too long."""
    command = [sys.executable, str(HERE / script), *arguments]
    runs = []
    for _ in range(2):
        try:
            done = subprocess.run(command, capture_output=True, check=True, timeout=PEER_PATIENCE)
        except subprocess.TimeoutExpired:
            return None
        seconds, value = done.stdout.split()[-2:]
        runs.append((float(seconds), float(value)))
    return min(runs)
