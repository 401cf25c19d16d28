"""Nets with rates, each with one question, written for pnbn and for Storm.

    chains.py NAME SIZE                  prints the script
    chains.py NAME SIZE float|exact      prints Storm's seconds for building and solving, and its answer

pnbn does not recognise these families.
"""

import random
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction


@dataclass
class Transition:
    """Its rate is multiplied by the tokens of its first input, up to the number of its servers."""

    name: str
    inputs: str
    outputs: str
    rate: int | Fraction
    servers: int = 1

    def declaration(self) -> str:
        inputs, outputs = self.inputs.split(), self.outputs.split()
        busy = f" * min(tokens({inputs[0]}), {self.servers})" if self.servers > 1 else ""
        return f"{self.name}: {', '.join(inputs)} -> {', '.join(outputs)} @ {self.rate}{busy}"

    def command(self) -> str:
        inputs, outputs = self.inputs.split(), self.outputs.split()
        busy = f" * min({inputs[0]}, {self.servers})" if self.servers > 1 else ""
        updates = [f"({p}'={p}-1)" for p in inputs] + [f"({p}'={p}+1)" for p in outputs]
        return f"[] {' & '.join(f'{p}>0' for p in inputs)} -> {self.rate}{busy} : {' & '.join(updates)};"


@dataclass
class Question:
    """No transition has a place as both input and output, and no place gets more tokens than any starts with."""

    marking: dict[str, int]
    transitions: list[Transition]
    for_pnbn: str
    for_storm: str

    def script(self) -> str:
        marked = [f"marked {tokens} * {place}" for place, tokens in self.marking.items()]
        return "\n".join(["weights rates", *marked, *(t.declaration() for t in self.transitions), self.for_pnbn, ""])

    def prism(self) -> str:
        places = dict.fromkeys(p for t in self.transitions for p in f"{t.inputs} {t.outputs}".split())
        most = max(self.marking.values())
        variables = [f"{p} : [0..{most}] init {self.marking.get(p, 0)};" for p in places]
        return "\n".join(["ctmc", "module net", *variables, *(t.command() for t in self.transitions), "endmodule"])


def kanban(cards: int, rng: random.Random) -> Question:
    """Ciardo and Tilgner's production line of four cells. How often has the first no free card?"""

    def cell(k: int) -> Iterator[Transition]:
        yield Transition(f"redo{k}", f"work{k}", f"faulty{k}", rng.randint(3, 5))
        yield Transition(f"back{k}", f"faulty{k}", f"work{k}", 3)
        yield Transition(f"ok{k}", f"work{k}", f"out{k}", rng.randint(7, 10))

    line = [
        Transition("enter", "card0", "work0", 10),
        Transition("fork", "out0 card1 card2", "card0 work1 work2", 4),
        Transition("join", "out1 out2 card3", "card1 card2 work3", 5),
        Transition("leave", "out3", "card3", 9),
    ]
    cells = [t for k in range(4) for t in cell(k)]
    return Question({f"card{k}": cards for k in range(4)}, cells + line, "steady(not card0)", "LRA=? [card0=0]")


def tandem(room: int, rng: random.Random) -> Question:
    """Two queues in a row. Does the first overflow before a deadline?"""
    pace = rng.randint(4, 6)
    transitions = [
        Transition("arrive", "room0", "queue0", pace + 1),
        Transition("move", "queue0 room1", "queue1 room0", pace),
        Transition("serve", "queue1", "room1", pace // 2, servers=2),
    ]
    questions = f"P(within({room}, ever(not room0)))", f"P=? [F<={room} room0=0]"
    return Question({"room0": room, "room1": room}, transitions, *questions)


def table(seats: int, rng: random.Random, for_pnbn: str, for_storm: str) -> Question:
    def diner(k: int) -> Iterator[Transition]:
        left, right = f"fork{k}", f"fork{(k + 1) % seats}"
        yield Transition(f"left{k}", f"idle{k} {left}", f"half{k}", rng.randint(2, 5))
        yield Transition(f"right{k}", f"half{k} {right}", f"eats{k}", rng.randint(1, 4))
        yield Transition(f"rest{k}", f"eats{k}", f"idle{k} {left} {right}", rng.randint(1, 4))

    marking = {f"{place}{k}": 1 for k in range(seats) for place in ("idle", "fork")}
    return Question(marking, [t for k in range(seats) for t in diner(k)], for_pnbn, for_storm)


def diners(seats: int, rng: random.Random) -> Question:
    """The dining philosophers. How long until each holds one fork?"""
    return table(seats, rng, "time(ends)", f"T=? [F {' & '.join(f'half{k}=1' for k in range(seats))}]")


def supper(seats: int, rng: random.Random) -> Question:
    """Does the first of them eat before that?"""
    return table(seats, rng, "P(eats0)", "P=? [F eats0=1]")


def repair(machines: int, rng: random.Random) -> Question:
    """Two repairers, and rates four orders apart. How often are three machines out of order?"""

    def machine(k: int) -> Iterator[Transition]:
        yield Transition(f"fail{k}", f"up{k}", f"down{k}", Fraction(rng.randint(1, 9), 1000))
        yield Transition(f"begin{k}", f"down{k} crew", f"shop{k}", 10)
        yield Transition(f"mend{k}", f"shop{k}", f"up{k} crew", rng.randint(1, 4))

    ups = [f"up{k}" for k in range(machines)]
    return Question(
        {"crew": 2} | dict.fromkeys(ups, 1),
        [t for k in range(machines) for t in machine(k)],
        f"steady({' + '.join(f'tokens({up})' for up in ups)} <= {machines - 3})",
        f"LRA=? [{' + '.join(ups)} <= {machines - 3}]",
    )


def farm(machines: int, rng: random.Random) -> Question:
    """Machines that share nothing. How often are nine in ten up?"""

    def machine(k: int) -> Iterator[Transition]:
        yield Transition(f"fail{k}", f"up{k}", f"down{k}", rng.randint(1, 3))
        yield Transition(f"mend{k}", f"down{k}", f"up{k}", rng.randint(15, 25))

    ups, enough = [f"up{k}" for k in range(machines)], machines - machines // 10
    questions = f"steady(count({', '.join(ups)}) >= {enough})", f"LRA=? [{' + '.join(ups)} >= {enough}]"
    return Question(dict.fromkeys(ups, 1), [t for k in range(machines) for t in machine(k)], *questions)


CHAINS: dict[str, Callable[[int, random.Random], Question]] = {
    family.__name__: family for family in (kanban, tandem, diners, supper, repair, farm)
}


def question(family: str, size: int) -> Question:
    return CHAINS[family](size, random.Random(0))


def mined_loops(count: int) -> tuple[str, Fraction]:
    """What a miner makes of tasks that repeat in any order: loops side by side, whose join must win a race.

    Gives a script that asks how often one task is done, and the answer.
    """
    before, after = (", ".join(f"{place}{k}" for k in range(count)) for place in ("before", "after"))
    lines = ["weights race", "marked source", f"split: source -> {before}", f"join: {after} -> sink"]
    lines += [f"task{k}: before{k} -> after{k}\nredo{k}: after{k} -> before{k}" for k in range(count)]
    # The step from `done` finished tasks to one more is taken once more often than the step back.
    time_above, tasks = Fraction(1), Fraction(0)
    for done in reversed(range(count)):
        steps = 1 + time_above * (done + 1)
        time_above, tasks = steps / (count - done), tasks + steps
    return "\n".join([*lines, "expected(task0)", ""]), tasks / count


def ask_storm(asked: Question, is_exact: bool) -> tuple[float, Fraction]:
    import stormpy

    with tempfile.NamedTemporaryFile("w", suffix=".sm") as file:
        file.write(asked.prism())
        file.flush()
        start = time.perf_counter()
        program = stormpy.parse_prism_program(file.name, prism_compatibility=True)
    formulas = stormpy.parse_properties(asked.for_storm, program)
    chain = stormpy.build_model[stormpy.Rational if is_exact else float](program, formulas)
    answer = stormpy.model_checking(chain, formulas[0], only_initial_states=True)[chain.initial_states[0]]
    return time.perf_counter() - start, Fraction(str(answer).split()[0])


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    match sys.argv[1:]:
        case [name, size] if name in CHAINS:
            print(question(name, int(size)).script(), end="")
        case [name, size, "float" | "exact" as mode] if name in CHAINS:
            seconds, value = ask_storm(question(name, int(size)), mode == "exact")
            print(f"{seconds:.4f} {float(value):.17g}")
        case _:
            sys.exit(f"{__doc__}\nNAME is one of {', '.join(CHAINS)}.")
