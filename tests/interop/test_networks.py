"""The real pyAgrum and pgmpy agree with pnbn, on its files and on theirs."""

import json
import random
from fractions import Fraction
from pathlib import Path
from typing import Any

import pyagrum as gum
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import VariableElimination
from pgmpy.models import DiscreteBayesianNetwork
from pgmpy.readwrite import (
    BIFReader,
    BIFWriter,
    NETWriter,
    XDSLReader,
    XDSLWriter,
    XMLBIFReader,
    XMLBIFWriter,
)

from support import MODELS, SAMPLES, Case, answers, marginals

# Each model, with the place or transition that is observed.
OBSERVED = {"confusion.pnb": "p7", "rework.pnb": "shipped", "names.pnb": "alarm"}
# Parents of unequal sizes, so that a table read in the wrong order gives other answers.
SHAPE = "A[3]->C[2]->E[3];B[4]->C;A->D[3]->E;B->E;E->F[2];C->F"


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
    posteriors = {
        (name, state): float(state == observed)
        for name, observed in evidence.items()
        for state in network.get_cpds(name).state_names[name]
    }
    for name in set(network.nodes) - set(evidence):
        factor = engine.query([name], evidence, show_progress=False)
        for state, chance in zip(factor.state_names[name], factor.values, strict=True):
            posteriors[name, state] = chance
    return posteriors


def events(posteriors: dict[tuple[str, str], float]) -> dict[str, float]:
    return {f"{name}={state}": chance for (name, state), chance in posteriors.items()}


class Networks(Case):
    def random_network(self, seed: int) -> tuple[Any, Path]:
        """As pyAgrum reads it back, since it writes six digits. Its rows sum to 1 again."""
        gum.initRandom(seed)
        path = self.folder / "random.bifxml"
        gum.saveBN(gum.fastBN(SHAPE), str(path))
        network = gum.loadBN(str(path))
        for name in network.names():
            network.cpt(name).normalizeAsCPT()
        return network, path

    def test_our_networks_give_our_posteriors(self) -> None:
        for model, observed in OBSERVED.items():
            ours = marginals(MODELS / model, observed)
            bif, xml = self.export(MODELS / model, "bif"), self.export(MODELS / model, "bifxml")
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
        network, _ = self.random_network(1)
        theirs = events(by_pyagrum(network, {"E": "1"}))
        files = [self.folder / f"agrum.{extension}" for extension in ["bif", "bifxml", "net", "xdsl"]]
        for path in files:
            gum.saveBN(network, str(path))
        copy = BIFReader(str(files[0])).get_model()
        writers = {"bif": BIFWriter, "xmlbif": XMLBIFWriter, "net": NETWriter, "xdsl": XDSLWriter}
        for extension, writer in writers.items():
            files.append(self.folder / f"pgmpy.{extension}")
            writer(copy).write(str(files[-1]))
        for path in files:
            with self.subTest(file=path.name):
                # pgmpy writes four decimals in Hugin's format.
                delta = 1e-3 if path.name == "pgmpy.net" else 1e-5
                self.assert_close(marginals(path, "`E=1`"), theirs, delta)

    def test_they_read_the_files_of_hugin_and_genie_as_we_do(self) -> None:
        path = MODELS / "lawn.net"
        theirs = events(by_pyagrum(gum.loadBN(str(path)), {"Wet": "yes"}))
        self.assert_close(marginals(path, "Wet = yes"), theirs, 1e-6)
        # In a table of GeNIe's with two parents, pyAgrum takes them in the wrong order.
        path = SAMPLES / "lawn.xdsl"
        theirs = events(by_pgmpy(XDSLReader(str(path)).get_model(), {"Wet": "yes"}))
        self.assert_close(marginals(path, "Wet = yes"), theirs, 1e-12)

    def test_we_read_the_intervals_and_brackets_that_pgmpy_writes(self) -> None:
        states = {"Mass": ["(0, 5]", "(5, inf)"], "Load": ["none", "some (half)", "[1,2)"]}
        network = DiscreteBayesianNetwork([("Mass", "Load")])
        rows = [[0.5, 0.125], [0.25, 0.125], [0.25, 0.75]]
        network.add_cpds(
            TabularCPD("Mass", 2, [[0.3], [0.7]], state_names=states),
            TabularCPD("Load", 3, rows, ["Mass"], [2], state_names=states),
        )
        path = self.folder / "pgmpy.bif"
        BIFWriter(network).write(str(path))
        ours = marginals(path, "Load = `some (half)`")
        theirs = by_pgmpy(network, {"Load": "some (half)"})
        for chance, state in zip(list(ours.values())[-2:], states["Mass"], strict=True):
            self.assertAlmostEqual(float(chance), theirs["Mass", state], delta=1e-12)

    def test_a_network_written_with_its_own_variables_has_its_tables(self) -> None:
        network, path = self.random_network(2)
        for extension, delta in [("bif", 1e-6), ("bifxml", 1e-12)]:
            copy = gum.loadBN(str(self.export(path, extension, "--variables")))
            self.assertEqual(copy.names(), network.names())
            for name in network.names():
                self.assertEqual(set(copy.cpt(name).names), set(network.cpt(name).names))
                ours = copy.cpt(name).reorganize(list(network.cpt(name).names)).toarray()
                self.assertLess(abs(ours - network.cpt(name).toarray()).max(), delta)

    def test_do_gives_the_posteriors_of_the_network_that_pgmpy_cuts(self) -> None:
        for seed in range(1, 9):
            _, path = self.random_network(seed)
            network = XMLBIFReader(str(path)).get_model()
            for table in network.get_cpds():
                table.normalize()
            observed, *forced = random.Random(seed).sample("ABCDEF", 2 + seed % 2)
            with self.subTest(seed=seed, observed=observed, forced=forced):
                theirs = by_pgmpy(network.do(forced), {name: "1" for name in [observed, *forced]})
                ours = marginals(path, ", ".join([f"{observed} = 1", *(f"do({it} = 1)" for it in forced)]))
                self.assert_close({event: ours[event] for event in events(theirs)}, events(theirs), 1e-9)

    def test_best_is_the_likeliest_row_of_pyagrum(self) -> None:
        for seed in range(1, 9):
            network, path = self.random_network(seed)
            # From two variables to all that are not observed.
            observed, *asked = random.Random(seed).sample("ABCDEF", 3 + seed % 4)
            engine = gum.LazyPropagation(network)
            engine.setEvidence({observed: "1"})
            engine.addJointTarget(set(asked))
            (states,), chance = engine.jointPosterior(set(asked)).argmax()
            (result,) = answers(path, f"best({', '.join(asked)} | {observed} = 1)")
            (outcome,) = result["rows"][0]["outcomes"]
            with self.subTest(seed=seed):
                self.assertEqual(set(outcome["holds"]), {f"{name}={state}" for name, state in states.items()})
                self.assertAlmostEqual(float(Fraction(outcome["value"])), chance, delta=1e-9)
