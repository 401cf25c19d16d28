"""The real pyAgrum, pgmpy and pm4py agree with pnbn, on its files and on theirs. Start it with `./run`."""

import json
import os
import subprocess
import tempfile
import unittest
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

import pm4py
import pyagrum as gum
from pgmpy.inference import VariableElimination
from pgmpy.readwrite import BIFReader, BIFWriter, XMLBIFReader, XMLBIFWriter

MODELS = Path(__file__).parent / "models"
# Each model, with the place or transition that is observed.
OBSERVED = {"confusion.pnb": "p7", "rework.pnb": "shipped", "names.pnb": "alarm"}


def pnbn(*arguments: str | Path) -> str:
    done = subprocess.run([os.environ["PNBN"], *arguments], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise AssertionError(done.stdout + done.stderr)
    return done.stdout


def marginals(model: Path, evidence: str = "true") -> dict[str, Fraction]:
    results = map(json.loads, pnbn("run", model, "--json", "-e", f"marginals given {evidence}").splitlines())
    (values,) = (result["values"] for result in results if result["kind"] == "marginals")
    return {name: Fraction(value) for name, value in values.items()}


def old_names(bif: Path) -> dict[str, str]:
    """From the comments of a BIF export: `// new stands for "old"`."""
    comments = (line[3:].partition(" stands for ") for line in bif.read_text().splitlines())
    return {new: json.loads(old) for new, found, old in comments if found}


def by_pyagrum(network: Any, evidence: dict[str, str]) -> dict[tuple[str, str], float]:
    engine = gum.LazyPropagation(network)
    engine.setEvidence(evidence)
    return {
        (name, state): chance
        for name in network.names()
        for state, chance in zip(
            network.variable(name).labels(), engine.posterior(name).tolist(), strict=True
        )
    }


def by_pgmpy(network: Any, evidence: dict[str, str]) -> dict[tuple[str, str], float]:
    engine = VariableElimination(network)
    posteriors = {(name, state): 1.0 for name, state in evidence.items()}
    for name in set(network.nodes) - set(evidence):
        factor = engine.query([name], evidence, show_progress=False)
        for state, chance in zip(factor.state_names[name], factor.values, strict=True):
            posteriors[name, state] = chance
    return posteriors


class Peers(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def export(self, model: str, extension: str) -> Path:
        path = self.folder / f"export.{extension}"
        pnbn("convert", MODELS / model, path)
        return path

    def assert_close(self, ours: Mapping[str, Fraction], theirs: Mapping[str, float], delta: float) -> None:
        self.assertGreater(len(ours), 0)
        for name, chance in ours.items():
            self.assertAlmostEqual(float(chance), theirs[name], delta=delta, msg=name)

    def test_our_networks_give_our_posteriors(self) -> None:
        for model, observed in OBSERVED.items():
            ours = marginals(MODELS / model, observed)
            bif, xml = self.export(model, "bif"), self.export(model, "bifxml")
            evidence = {observed: "yes"}
            for peer, posteriors, old, delta in [
                # pyAgrum reads BIF in single precision.
                ("pyAgrum, BIF", by_pyagrum(gum.loadBN(str(bif)), evidence), old_names(bif), 1e-6),
                ("pyAgrum, XMLBIF", by_pyagrum(gum.loadBN(str(xml)), evidence), {}, 1e-12),
                ("pgmpy, BIF", by_pgmpy(BIFReader(str(bif)).get_model(), evidence), old_names(bif), 1e-12),
                ("pgmpy, XMLBIF", by_pgmpy(XMLBIFReader(str(xml)).get_model(), evidence), {}, 1e-12),
            ]:
                with self.subTest(model=model, peer=peer):
                    theirs = {
                        old.get(name, name): p for (name, state), p in posteriors.items() if state == "yes"
                    }
                    self.assert_close(ours, theirs, delta)

    def test_their_networks_give_their_posteriors(self) -> None:
        gum.initRandom(1)
        network = gum.fastBN("A[3]->C[2]->E[3];B[4]->C;A->D[3]->E;B->E")
        theirs = {f"{name}={state}": p for (name, state), p in by_pyagrum(network, {"E": "1"}).items()}
        files = [self.folder / name for name in ["agrum.bif", "agrum.bifxml", "pgmpy.bif", "pgmpy.xmlbif"]]
        for path in files[:2]:
            gum.saveBN(network, str(path))
        copy = BIFReader(str(files[0])).get_model()
        BIFWriter(copy).write(str(files[2]))
        XMLBIFWriter(copy).write(str(files[3]))
        for path in files:
            with self.subTest(file=path.name):
                # pyAgrum writes six digits.
                self.assert_close(marginals(path, "`E=1`"), theirs, 1e-5)

    def test_pm4py_reads_our_net_and_we_read_its_copy(self) -> None:
        net, start, end = pm4py.read_pnml(
            str(self.export("rework.pnb", "pnml")), auto_guess_final_marking=True
        )
        weights = {t.label: t.properties["stochastic_distribution"].get_weight() for t in net.transitions}
        expected = {"Take & pack": 1, "ship": 7, "redo": 2, "scrap": 1 / 3, "repair": 0.75, "give up": 0.25}
        self.assertEqual(weights, expected)
        self.assertEqual({place.name: tokens for place, tokens in start.items()}, {"order": 1})
        self.assertEqual(len(net.arcs), 10)

        copy = self.folder / "pm4py.pnml"
        pm4py.write_pnml(net, start, end, str(copy))
        theirs = {name: float(chance) for name, chance in marginals(copy).items()}
        self.assert_close(marginals(MODELS / "rework.pnb"), theirs, 1e-9)
