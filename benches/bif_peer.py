"""bif_peer.py FILE EVENT EVIDENCE...: pyAgrum's seconds to load a network and answer, then the answer."""

import sys
import time

import pyagrum


def posterior(path: str, event: str, evidence: list[str]) -> float:
    network = pyagrum.loadBN(path)
    variable, state = event.split("=", 1)
    engine = pyagrum.LazyPropagation(network)
    engine.setEvidence(dict(known.split("=", 1) for known in evidence))
    engine.addTarget(variable)
    return float(engine.posterior(variable)[network.variable(variable).index(state)])


if __name__ == "__main__":
    start = time.perf_counter()
    answer = posterior(sys.argv[1], sys.argv[2], sys.argv[3:])
    print(f"{time.perf_counter() - start:.4f} {answer:.15g}")
