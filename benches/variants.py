"""The benchmark nets in other guises."""

import random
import re

from families import Case


def shuffled(case: Case, rng: random.Random) -> Case:
    """The same net, with meaningless names and every list in another order."""
    places = [place for pre, post, _ in case.transitions.values() for place in pre + post]
    old = list(dict.fromkeys([*case.transitions, *places]))
    new = {name: f"n{number}" for number, name in enumerate(rng.sample(old, len(old)))}

    def mixed(names: list[str]) -> list[str]:
        return [new[name] for name in rng.sample(names, len(names))]

    order = rng.sample(list(case.transitions.items()), len(case.transitions))
    transitions = {new[name]: (mixed(pre), mixed(post), weight) for name, (pre, post, weight) in order}
    return Case(new[case.event], new[case.evidence], case.answer, mixed(case.marked), mixed(case.inputs), transitions)


def symbolic(case: Case, parameters: dict[str, str]) -> str:
    """The script, with each weight multiplied by the parameter that its transition's name starts with."""
    script = case.script()
    for stem, parameter in parameters.items():
        script = re.sub(rf"^(  {stem}\d*: .*)$", rf"\1 * {parameter}", script, flags=re.MULTILINE)
    return f"param {', '.join(parameters.values())}\n{script}"
