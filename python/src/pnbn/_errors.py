"""Errors and warnings, with their places."""

import json
import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import Any

from ._native import Diagnostic


class _Report(Exception):
    code: str
    """Such as `E0201`. A code keeps its meaning, while the wording may change."""
    message: str
    """What was wanted and what was found."""
    file: str | None
    """A path, or `input` for the text of a call. Like `line` and `column`, None if no text is to blame."""
    line: int | None
    column: int | None
    labels: list[dict[str, Any]]
    """The places that bear on it, each with `file`, `line`, `column` and `text`."""
    notes: list[str]
    hints: list[str]
    report: str
    """All of that as the program shows it, which is also what `str` gives."""


class Error(_Report):
    """A statement was refused, or an `assert` failed. The model is as it was before the call."""

    __module__ = "pnbn"


class Warning(_Report, UserWarning):
    """Something limits the meaning of an answer. It has the attributes of an `Error`."""

    __module__ = "pnbn"


def exception(found: Diagnostic) -> Error | Warning:
    """The diagnostic as something to raise or to warn with."""
    report = (Warning if found.is_warning else Error)(found.report)
    fields = json.loads(found.json)
    del fields["kind"]
    vars(report).update(fields, report=found.report)
    return report


def warn(warning: Warning) -> None:
    """Warns at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
