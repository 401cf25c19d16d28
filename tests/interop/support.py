"""Running the pnbn that `$PNBN` names, and reading its answers."""

import json
import os
import subprocess
import tempfile
import unittest
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

MODELS = Path(__file__).parent / "models"
SAMPLES = Path(__file__).parent.parent / "files"


def pnbn(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    done = subprocess.run([os.environ["PNBN"], *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(done.stdout + done.stderr)
    return done


def answers(model: Path, *queries: str) -> list[Any]:
    """The JSON result of each query."""
    flags = [argument for query in queries for argument in ("-e", query)]
    results = map(json.loads, pnbn("run", model, "--json", *flags).stdout.splitlines())
    return [result for result in results if result["kind"] != "warning"][-len(queries) :]


def numbers(model: Path, *queries: str) -> list[float]:
    return [float("inf") if it["value"] == "inf" else it["approx"] for it in answers(model, *queries)]


def marginals(model: Path, evidence: str = "true") -> dict[str, Fraction]:
    (result,) = answers(model, f"marginals given {evidence}")
    return {name: Fraction(value) for name, value in result["values"].items()}


class Case(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def export(self, model: Path, extension: str, *flags: str) -> Path:
        path = self.folder / f"export.{extension}"
        pnbn("convert", *flags, model, path)
        return path

    def assert_close(self, ours: Mapping[str, Fraction], theirs: Mapping[str, float], delta: float) -> None:
        self.assertGreater(len(ours), 0)
        for name, chance in ours.items():
            self.assertAlmostEqual(float(chance), theirs[name], delta=delta, msg=name)
