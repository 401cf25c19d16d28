"""Each kind of reply as its natural Python value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, overload

from . import _logs
from ._native import Reply
from ._values import Maker, Number, Record, Rows

if TYPE_CHECKING:
    import pandas

V = TypeVar("V")


@dataclass
class _Stored:
    """All that a reply can tell, in values that can be pickled."""

    told: dict[str, Any]

    def __getattr__(self, method: str) -> Any:
        if method.startswith("_") or method == "told":
            raise AttributeError(method)
        return lambda *_: self.told[method]


class Result:
    """The answer of a statement. Its attributes are the fields that it has in JSON."""

    def __init__(self, reply: Reply) -> None:
        self._reply = reply

    @property
    def kind(self) -> str:
        """Its `kind` in JSON, such as `runs` or `fit`."""
        return self._reply.kind()

    @property
    def statement(self) -> str:
        """The text that asked for it."""
        return self._reply.statement()

    @cached_property
    def fields(self) -> Record:
        """All that it says, by name."""
        return self._reply.fields(Maker)

    def to_pandas(self, *, exact: bool = False) -> pandas.DataFrame:
        """Its table, or else its fields as one row. Fractions become floats, unless `exact` is set."""
        return self._rows().to_pandas(exact=exact)

    def to_json(self) -> str:
        """The line that `--json` writes."""
        return self._reply.json()

    def _rows(self) -> Rows:
        tables = [field for field in self.fields.values() if isinstance(field, Rows)]
        return tables[-1] if tables else Rows(list(self.fields), [list(self.fields.values())])

    def __getstate__(self) -> dict[str, Any]:
        methods = ["kind", "statement", "indices", "picture", "text", "html", "json"]
        told = {method: getattr(self._reply, method)() for method in methods}
        return vars(self) | {"_reply": _Stored(told), "fields": self.fields}

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self.fields.__getattr__(name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self.fields})

    def __repr__(self) -> str:
        return self._reply.text()

    def _repr_html_(self) -> str | None:
        return self._reply.html()


class Listing(Result, Sequence[Record]):
    """A result that is a list of rows: runs, traces, predictions, effects, cells, choices or events."""

    @overload
    def __getitem__(self, position: int) -> Record: ...
    @overload
    def __getitem__(self, position: slice) -> list[Record]: ...
    def __getitem__(self, position: int | slice) -> Record | list[Record]:
        return self._rows()[position]

    def __len__(self) -> int:
        return len(self._rows())


class _Predictions(Listing):
    """In a frame, each case has the id that it had in its log, so that the two can be merged."""

    def __init__(self, reply: Reply, logs: Mapping[str, Any]) -> None:
        super().__init__(reply)
        own = [log for file, log in logs.items() if file in self.statement]
        self._ids = _logs.case_ids(own[0], [row.case for row in self]) if own else None

    def to_pandas(self, *, exact: bool = False) -> pandas.DataFrame:
        """A row for each case."""
        frame = super().to_pandas(exact=exact)
        return frame if self._ids is None else frame.assign(case=self._ids)


class Marginals(Result, Mapping[str, Number]):
    """The probability of each place and transition, by its name or by a label that only it has."""

    def __getitem__(self, name: str) -> Number:
        values: dict[str, Number] = self.fields["values"]
        if name in values:
            return values[name]
        nodes = [node for node, label in self.fields["labels"].items() if label == name]
        if len(nodes) != 1:
            raise KeyError(name)
        return values[nodes[0]]

    def __iter__(self) -> Iterator[str]:
        yield from self.fields["values"]

    def __len__(self) -> int:
        return len(self.fields["values"])

    def _rows(self) -> Rows:
        labels = self.fields["labels"]
        if not labels:
            return Rows(["name", "value"], self.items())
        return Rows(["name", "label", "value"], ((name, labels.get(name), it) for name, it in self.items()))


class _BySet(Mapping[tuple[str, ...], V]):
    """Its keys are sets of names. It lists them as tuples, and finds them in any order."""

    def __init__(self, entries: Iterable[tuple[tuple[str, ...], V]]) -> None:
        self._entries = {frozenset(names): (names, value) for names, value in entries}

    def __getitem__(self, names: str | Iterable[str]) -> V:
        return self._entries[frozenset([names] if isinstance(names, str) else names)][1]

    def __iter__(self) -> Iterator[tuple[str, ...]]:
        return (names for names, _ in self._entries.values())

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return repr(dict(self))


def _outcomes(row: Record) -> list[tuple[tuple[str, ...], Number]]:
    return [(outcome.holds, outcome.value) for outcome in row.outcomes]


class Distribution(Result, _BySet[Number]):
    """From the events that hold to their probability, as in `joint["a", "b"]`. Zeros are left out."""

    def __init__(self, reply: Reply) -> None:
        Result.__init__(self, reply)
        _BySet.__init__(self, (outcome for row in self.fields.rows for outcome in _outcomes(row)))

    def _rows(self) -> Rows:
        return Rows(["holds", "value"], self.items())


class Channel(Result, _BySet[_BySet[Number]]):
    """From the causes that hold to a distribution of effects, as in `channel["p1"]["p7", "p8"]`."""

    def __init__(self, reply: Reply) -> None:
        Result.__init__(self, reply)
        _BySet.__init__(self, ((row.given, _BySet(_outcomes(row))) for row in self.fields.rows))

    def _rows(self) -> Rows:
        rows = ((given, *outcome) for given, outcomes in self.items() for outcome in outcomes.items())
        return Rows(["given", "holds", "value"], rows)


class Fit(Result):
    """How well a net explains a log."""

    cases: int
    variants: int
    fitting: int
    """How many cases have a positive probability."""
    log_likelihood: float
    """The mean natural logarithm of the probability of a fitting case."""
    uemsc: float
    """Unit earth movers' conformance, from 0 to 1."""
    traces: Rows
    """Each variant's `trace`, `count`, `value` and `stuck`."""


class Learning(Result):
    """What learning did. `before` and `after` each have `log_likelihood` and, for traces, `uemsc`."""

    cases: int
    left_out: int
    converged: bool
    before: Record
    after: Record

    def _rows(self) -> Rows:
        return Rows(["when", *self.after], [[it, *self.fields[it].values()] for it in ("before", "after")])


class Picture(Result):
    """What `draw` or `plot` made. A notebook shows it."""

    @property
    def text(self) -> str:
        """The SVG, or the DOT for Graphviz."""
        return self._reply.picture() or ""

    def _repr_svg_(self) -> str | None:
        return self.text if self.text.startswith("<") else None

    def _repr_html_(self) -> None:
        return None


_CLASSES: dict[str, type[Result]] = {
    "marginals": Marginals,
    "fit": Fit,
    "learn": Learning,
    **dict.fromkeys(["runs", "traces", "sensitivity", "cells", "choices", "events"], Listing),
}


def natural(reply: Reply, logs: Mapping[str, Any]) -> Any:
    """A number, a text, or the `Result` that suits the reply. `logs` are those in memory, by file name."""
    match reply.kind():
        case "number":
            return reply.fields(Maker)["value"]
        case "text":
            return reply.fields(Maker)["text"]
        case "table":
            return (Channel if reply.fields(Maker)["from"] else Distribution)(reply)
        case "predict":
            return _Predictions(reply, logs)
        case "file" if reply.picture() is not None:
            return Picture(reply)
        case kind:
            return _CLASSES.get(kind, Result)(reply)
