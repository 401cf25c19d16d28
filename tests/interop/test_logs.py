"""pm4py reads the logs that pnbn writes and pnbn reads pm4py's, and Ebi agrees on a net that pnbn learnt."""

from collections import Counter
from pathlib import Path
from typing import Any

import ebi
import pandas
import pm4py

from support import SAMPLES, Case, answers

PROCESS = SAMPLES.parent.parent / "examples" / "claims.pnb"


def variants(frame: Any) -> Counter[tuple[str, ...]]:
    return Counter(tuple(events) for _, events in frame.groupby("case:concept:name")["concept:name"])


def own_variants(log: Path) -> Counter[tuple[str, ...]]:
    (shown,) = answers(PROCESS, f'show log "{log}"')
    return Counter({tuple(variant["trace"]): variant["count"] for variant in shown["traces"]})


class Logs(Case):
    def simulated(self, name: str) -> Path:
        path = self.folder / name
        answers(PROCESS, f'export log 300 seed 1 to "{path}"')
        return path

    def test_pm4py_reads_our_logs(self) -> None:
        ours = own_variants(self.simulated("log.xes"))
        self.assertEqual(ours.total(), 300)
        for name in ["log.xes", "log.xes.gz"]:
            self.assertEqual(variants(pm4py.read_xes(str(self.simulated(name)))), ours)
        self.assertEqual(variants(pm4py.format_dataframe(pandas.read_csv(self.simulated("log.csv")))), ours)

    def test_we_read_the_logs_of_pm4py(self) -> None:
        frame = pm4py.read_xes(str(self.simulated("log.xes")))
        pm4py.write_xes(frame, str(self.folder / "theirs.xes"))
        # Backwards, so that only the times give the order.
        frame[::-1].to_csv(self.folder / "theirs.csv")
        for name in ["theirs.xes", "theirs.csv"]:
            self.assertEqual(own_variants(self.folder / name), variants(frame))

    def test_ebi_gives_our_uemsc_for_a_learnt_net(self) -> None:
        path, mined, learnt = (
            self.simulated("log.xes"),
            self.folder / "mined.pnml",
            self.folder / "learnt.slpn",
        )
        log = pm4py.read_xes(str(path), return_legacy_log_object=True)
        pm4py.write_pnml(*pm4py.discover_petri_net_inductive(log), str(mined))
        result, _ = answers(mined, f'learn from "{path}"', f'export "{learnt}"')
        self.assertGreater(result["after"]["uemsc"], result["before"]["uemsc"] + 0.1)
        theirs = ebi.conformance_unit_earth_movers(log, learnt.read_text())
        self.assertAlmostEqual(result["after"]["uemsc"], theirs[0], delta=1e-9)
