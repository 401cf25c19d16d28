"""Logs in memory, as the bytes of the file that would hold them. So one reader decides what they mean."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any
from xml.sax.saxutils import quoteattr

from ._values import optional

_NAME = "concept:name"


def _is(value: Any, module: str, kind: str) -> bool:
    """Without importing the module: if nobody has, the value is not from there."""
    return isinstance(value, getattr(sys.modules.get(module), kind, ()))


def is_frame(value: Any) -> bool:
    """Whether it is a pandas DataFrame."""
    return _is(value, "pandas", "DataFrame")


def is_pm4py(value: Any, kind: str = "EventStream") -> bool:
    """Whether it is one of pm4py's logs. An `EventLog` is an `EventStream` too."""
    return _is(value, "pm4py.objects.log.obj", kind)


def content(log: Any, settings: Mapping[str, str]) -> bytes:
    """CSV for what has a row for each event or case, and XES for what has traces."""
    if is_frame(log):
        return _csv(log)
    if is_pm4py(log, "EventLog"):
        keys = dict.fromkeys([_NAME, "lifecycle:transition", settings.get("activity", _NAME)])
        return _xes(((it.attributes.get(_NAME, at), it) for at, it in enumerate(log, 1)), keys)
    if is_pm4py(log):
        return _csv(optional("pandas").DataFrame(map(dict, log)))
    cases = (
        log.items() if isinstance(log, Mapping) else enumerate(_listed(log, "a path, a frame or traces"), 1)
    )
    return _xes(
        ((name, map(_event, _listed(trace, "a list of activities"))) for name, trace in cases), [_NAME]
    )


def _listed(value: Any, wanted: str) -> Iterable[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise TypeError(f"expected {wanted}, not {type(value).__name__}")
    return value


def _event(step: Any) -> Mapping[str, Any]:
    """From an activity, or from an event of pm4py."""
    return step if isinstance(step, Mapping) else {_NAME: step}


def _csv(frame: Any) -> bytes:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    # One gap turns a column of 0 and 1 into floats, which would be written as 0.0 and 1.0.
    return bytes(frame.to_csv(index=False, float_format=lambda it: str(it).removesuffix(".0")).encode())


def _xes(cases: Iterable[tuple[Any, Iterable[Mapping[str, Any]]]], keys: Iterable[str]) -> bytes:
    def attribute(key: str, value: Any) -> str:
        return "" if value is None else f"<string key={quoteattr(key)} value={quoteattr(str(value))}/>"

    def lines() -> Iterator[str]:
        for name, events in cases:
            yield f"<trace>{attribute(_NAME, name)}"
            yield from (
                f"<event>{''.join(attribute(it, event.get(it)) for it in keys)}</event>" for event in events
            )
            yield "</trace>"

    return "\n".join(["<log>", *lines(), "</log>"]).encode()
