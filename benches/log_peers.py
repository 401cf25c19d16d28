"""Another tool's seconds for one task on a log, then its answer.

log_peers.py read LOG          pm4py reads the log, and counts its cases
log_peers.py fit LOG SLPN      Ebi computes the uEMSC, once pm4py has read the log
"""

import sys
import time
from pathlib import Path

import ebi
import pm4py


def read(path: str) -> tuple[float, float]:
    start = time.perf_counter()
    frame = pm4py.read_xes(path)
    return time.perf_counter() - start, frame["case:concept:name"].nunique()


def fit(path: str, net: str) -> tuple[float, float]:
    log = pm4py.read_xes(path, return_legacy_log_object=True)
    start = time.perf_counter()
    answer = ebi.conformance_unit_earth_movers(log, Path(net).read_text())
    return time.perf_counter() - start, answer[0]


if __name__ == "__main__":
    print(*(read(sys.argv[2]) if sys.argv[1] == "read" else fit(sys.argv[2], sys.argv[3])))
