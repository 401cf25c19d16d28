"""The real pm4py and Ebi read the nets that pnbn writes, and pnbn reads theirs."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

import ebi
import pm4py
from pm4py.objects.log.obj import Event, EventLog, Trace
from pm4py.objects.petri_net.inhibitor_reset.semantics import InhibitorResetSemantics

from support import MODELS, Case, answers, marginals


def log_of(*traces: Iterable[str]) -> Any:
    """In a string, each letter is an activity."""
    return EventLog([Trace([Event({"concept:name": letter}) for letter in trace]) for trace in traces])


def by_ebi(net: str, trace: Iterable[str]) -> Fraction:
    _, above, below = ebi.probability_log(net, log_of(trace))
    return Fraction(above, below)


def costs(log: Any, path: Path) -> list[int]:
    """Of the alignments, which need the final marking. It is not guessed."""
    net, start, end = pm4py.read_pnml(str(path), auto_guess_final_marking=False)
    return [found["cost"] for found in pm4py.conformance_diagnostics_alignments(log, net, start, end)]


def layout(path: Path) -> dict[str, Any]:
    net, _, _ = pm4py.read_pnml(str(path))
    return {node.name: node.properties["layout_information_petri"] for node in net.places | net.transitions}


class Miners(Case):
    def test_pm4py_reads_our_net_and_we_read_its_copy(self) -> None:
        path = self.export(MODELS / "rework.pnb", "pnml")
        net, start, end = pm4py.read_pnml(str(path), auto_guess_final_marking=True)
        weights = {t.label: t.properties["stochastic_distribution"].get_weight() for t in net.transitions}
        expected = {"Take & pack": 1, "ship": 7, "redo": 2, "scrap": 1 / 3, "repair": 0.75, "give up": 0.25}
        self.assertEqual(weights, expected)
        self.assertEqual({place.name: tokens for place, tokens in start.items()}, {"order": 1})
        self.assertEqual(len(net.arcs), 10)

        copy = self.folder / "pm4py.pnml"
        pm4py.write_pnml(net, start, end, str(copy))
        theirs = {name: float(chance) for name, chance in marginals(copy).items()}
        self.assert_close(marginals(MODELS / "rework.pnb"), theirs, 1e-9)

    def test_a_mined_net_keeps_its_alignments_and_layout(self) -> None:
        net, start, end = pm4py.discover_petri_net_inductive(log_of("abcd", "acbd", "ad", "abcebcd"))
        for position, node in enumerate(sorted(net.places | net.transitions, key=lambda node: node.name)):
            node.properties["layout_information_petri"] = ((40.0 * position, 12.5), (25.0, 20.0))
        mined = self.folder / "mined.pnml"
        pm4py.write_pnml(net, start, end, str(mined))
        copy, log = self.export(mined, "pnml"), log_of("acbd", "ab", "dca", "abxcd")
        self.assertEqual(costs(log, copy), costs(log, mined))
        self.assertEqual(len(set(costs(log, copy))), 4)
        self.assertEqual(layout(copy), layout(mined))

    def test_a_script_with_one_sink_can_be_aligned(self) -> None:
        script = self.folder / "line.pnb"
        script.write_text("marked p\na: p -> q\nb: q -> end\nskip: q -> end silent")
        # A move that the log or the net makes alone costs 10,000, and a silent one 1.
        self.assertEqual(costs(log_of("ab", "a", "b"), self.export(script, "pnml")), [0, 1, 10_000])

    def test_pm4py_plays_our_token_counts_and_inhibitors(self) -> None:
        script = self.folder / "batch.pnb"
        script.write_text("weights rates\nmarked 5 * p\npack: 2 * p -> q if not q\nship: q -> 3 * r")
        net, marking, _ = pm4py.read_pnml(str(self.export(script, "pnml")), auto_guess_final_marking=True)
        game, fired = InhibitorResetSemantics(), []
        while enabled := game.enabled_transitions(net, marking):
            (transition,) = enabled
            fired.append(transition.label)
            marking = game.execute(transition, net, marking)
        self.assertEqual(fired, ["pack", "ship", "pack", "ship"])
        self.assertEqual({place.name: tokens for place, tokens in marking.items()}, {"p": 1, "r": 6})

    def test_ebi_gives_our_traces_our_probabilities_and_we_read_its_copy(self) -> None:
        script = self.folder / "tangle.pnb"
        script.write_text(
            "weights rates\nmarked 2 * p, q\na: 2 * p -> r @ 1/3\nb: q -> s @ 2\nc: r, q -> @ 5\n"
            "skip: p -> s silent\nagain: 3 * s -> q @ 0.7 label b"
        )
        text = self.export(script, "slpn").read_text()
        copy = self.folder / "ebi.slpn"
        copy.write_text(ebi.convert_stochastic_labelled_petri_net(text))
        for trace in ["ab", "ac", "ba", "bbb"]:
            for model in [script, copy]:
                (ours,) = answers(model, f"P(trace({', '.join(trace)}))")
                self.assertEqual(Fraction(ours["value"]), by_ebi(text, trace))
                self.assertNotEqual(ours["value"], "0")

    def test_ebi_tells_the_same_labels_apart(self) -> None:
        # Each label, as a script spells it. The weights count up from 1.
        labels = {"pay": "pay", "pay ": "`pay `", " pay": "` pay`", "two$\nlines": "`two$`\\n`lines`"}
        lines = [f"t{n}: p -> q @ {n} label {label}" for n, label in enumerate(labels.values(), 1)]
        script = self.folder / "labels.pnb"
        script.write_text("\n".join(["marked p", *lines]))
        copy = self.export(script, "slpn")
        for weight, (label, spelt) in enumerate(labels.items(), 1):
            self.assertEqual(by_ebi(copy.read_text(), [label]), Fraction(weight, 10), label)
            self.assertEqual(Fraction(answers(copy, f"P({spelt})")[0]["value"]), Fraction(weight, 10), label)
