"""Logs in memory, as the bytes of the file that would hold them. So one reader decides what they mean."""

import sys
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from typing import Any
from xml.sax.saxutils import quoteattr

from ._values import optional

_NAME = "concept:name"
_STANDARD = (_NAME, "lifecycle:transition", "time:timestamp")


def _is(value: Any, module: str, kind: str) -> bool:
    """Without importing the module: if nobody has, the value is not from there."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def _is_pm4py(value: Any, kind: str) -> bool:
    return _is(value, "pm4py.objects.log.obj", kind)


def is_log(value: Any) -> bool:
    """Whether it can only be a log. A slice of an `EventLog` is a list of pm4py's traces."""
    is_slice = isinstance(value, list | tuple) and bool(value) and _is_pm4py(value[0], "Trace")
    is_pandas = _is(value, "pandas", "DataFrame") or _is(value, "pandas", "Series")
    return is_slice or is_pandas or _is_pm4py(value, "EventStream")


def content(log: Any, named: Collection[str]) -> bytes:
    """CSV for what has a row for each event or case, and XES for what has traces.

    `named` has the attributes and classifiers that a setting may ask for.
    """
    frame = _frame(log)
    if frame is not None:
        # One gap turns a column of 0 and 1 into floats, which would be written as 0.0 and 1.0.
        text = frame.to_csv(index=False, float_format=lambda it: str(it).removesuffix(".0"))
        return bytes(text.encode()) if frame.shape[1] else b"<log/>"
    classifiers = log.classifiers if _is_pm4py(log, "EventLog") else {}
    return "\n".join(_xes(_cases(log), classifiers, named)).encode()


def case_ids(log: Any, names: list[str]) -> Any:
    """The log's own values for the cases with these names, such as integers. None if it has none."""
    frame = _frame(log)
    if frame is None:
        # An iterator is used up by now, and gives nothing.
        cases = list(_cases(log, numbered=False))
        keys = cases[0][1] if cases else ()
        choices = [[name for name, _, _ in cases], *([own.get(key) for _, own, _ in cases] for key in keys)]
        return next((ids for ids in choices if list(map(str, ids)) == names), None)
    titles = sorted(range(frame.shape[1]), key=lambda at: "case" not in str(frame.columns[at]).lower())
    for column in (frame.iloc[:, at] for at in titles):
        first = column.dropna().head(1)
        if list(map(_text, first)) == names[:1]:
            distinct = column.dropna().drop_duplicates()
            if list(map(_text, distinct)) == names:
                return distinct.array
    return None


def _frame(log: Any) -> Any:
    """None for a log of traces."""
    if _is_pm4py(log, "EventStream") and not _is_pm4py(log, "EventLog"):
        return optional("pandas").DataFrame(map(dict, log))
    if not _is(log, "pandas", "DataFrame"):
        return None
    named = [name for name in log.index.names if name is not None and name not in log.columns]
    return log.reset_index(named) if named else log


def _cases(log: Any, *, numbered: bool = True) -> Iterator[tuple[Any, Mapping[str, Any], Any]]:
    """The id, the attributes and the steps of each."""
    is_keyed = isinstance(log, Mapping) or _is(log, "pandas", "Series")
    for key, trace in log.items() if is_keyed else enumerate(_listed(log, "a path, a frame or traces"), 1):
        attributes = trace.attributes if _is_pm4py(trace, "Trace") else {}
        yield (key if is_keyed else attributes.get(_NAME, key if numbered else None)), attributes, trace


def _listed(value: Any, wanted: str) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise TypeError(f"expected {wanted}, not {type(value).__name__}")
    return value


def _text(value: Any) -> str:
    """As a frame's cell is written."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _is_gap(value: Any) -> bool:
    """None, NaN, and pandas's `NA` and `NaT`."""
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return True
    return isinstance(value, Hashable) and bool(value != value)  # noqa: PLR0124


def _xes(
    cases: Iterable[tuple[Any, Mapping[str, Any], Any]],
    classifiers: Mapping[str, Iterable[str]],
    named: Collection[str],
) -> Iterator[str]:
    """Only the attributes that can matter, and the keys of the others in the first case, for an error to list."""

    def attributes(values: Mapping[str, Any], keys: Iterable[str]) -> str:
        present = ((str(key), values[key]) for key in keys if key in values and not _is_gap(values[key]))
        return "".join(f"<string key={quoteattr(key)} value={quoteattr(str(it))}/>" for key, it in present)

    yield "<log>"
    for name, keys in classifiers.items():
        quoted = " ".join(f"'{key}'" for key in keys)
        yield f"<classifier name={quoteattr(name)} keys={quoteattr(quoted)}/>"
    wanted = sorted({*_STANDARD, *named, *(key for name in named for key in classifiers.get(name, ()))})
    for position, (name, own, trace) in enumerate(cases):
        yield f"<trace>{attributes({**own, _NAME: name}, wanted)}"
        for step in _listed(trace, "a list of activities"):
            event = step if isinstance(step, Mapping) else {_NAME: step}
            others = {} if position else dict.fromkeys((key for key in event if key not in wanted), "")
            yield f"<event>{attributes(event, wanted)}{attributes(others, others)}</event>"
        yield "</trace>"
    yield "</log>"
