"""Python values as pieces of a statement, such that data never turns into syntax."""

import math
import numbers
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from . import _logs, _native
from ._values import Formula

# A `$name`, or else what may hold a dollar of its own: a name in backticks, a string or a comment.
_PLACEHOLDER = re.compile(r"""\$(\w+)|`[^`\n]*`|["“”„][^"“”„\n]*["“”„]|‘[^’\n]*’|#.*""")
_STRING = re.compile(r"""(?<=["“”„‘])[^"“”„‘’\n]*(?=["“”„’])""")


def quote(name: str) -> str:
    """The name as a statement must write it, whatever it contains."""
    if not isinstance(name, str):
        raise TypeError(f"a name is a str, not {name!r}")
    if not name:
        raise ValueError("a name cannot be empty")
    return _native.quote(name)


def number(value: Any) -> str:
    """A float counts as the decimal that it prints, so 0.1 is exactly 1/10."""
    if isinstance(value, Formula):
        return f"({value})"
    if isinstance(value, numbers.Rational):
        # Unlike `str`, `Decimal` writes integers of any length.
        above, below = (f"{Decimal(int(it)):f}" for it in (value.numerator, value.denominator))
        text = above if below == "1" else f"{above}/{below}"
    elif isinstance(value, numbers.Real | Decimal):
        if math.isnan(value):
            raise ValueError("nan is not a number of the language")
        text = (repr(float(value)) if isinstance(value, float) else str(value)).replace("Infinity", "inf")
    else:
        raise TypeError(f"expected a number, not {value!r}")
    return f"({text})" if "/" in text or text.startswith("-") else text


def expression(value: Any) -> str:
    """A number, or a str in the language."""
    return f"({value})" if isinstance(value, str) else number(value)


def path(value: str | os.PathLike[str]) -> str:
    """As a string of the language."""
    return _native.quote_string(os.path.expanduser(value))


@dataclass
class Script:
    """Statements, and the files in memory that they read or write."""

    text: str = ""
    files: dict[str, bytes] = field(default_factory=dict)
    logs: dict[str, Any] = field(default_factory=dict)
    """The logs in memory, by the names of their files."""

    @classmethod
    def filled(cls, text: str, values: Mapping[str, Any]) -> "Script":
        """The text with a value in the place of each `$name`."""
        script = cls(text)

        def piece(found: re.Match[str]) -> str:
            if found[1] is not None and found[1] not in values:
                raise NameError(f"there is no value for ${found[1]}", name=found[1])
            return found[0] if found[1] is None else script.value(values[found[1]], found[1])

        script.text = _PLACEHOLDER.sub(piece, text) if "$" in text else text
        return script

    def value(self, value: Any, title: str) -> str:
        """A str is a name, and a list has commas. `title` is what reports call a log in memory."""
        if isinstance(value, str):
            return quote(value)
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, os.PathLike) or _logs.is_log(value):
            return self.log(value, {}, title)
        if isinstance(value, list | tuple):
            return ", ".join(self.value(item, f"{title}[{at}]") for at, item in enumerate(value))
        return number(value)

    def log(self, log: Any, settings: Mapping[str, str], title: str = "log") -> str:
        """A file or a log in memory, followed by its settings."""
        if isinstance(log, str | os.PathLike):
            source = path(log)
        else:
            # Settings may also be written in the text, after a `$name`.
            named = {*settings.values(), *_STRING.findall(self.text)}
            source = self.file(f"<{title}>", _logs.content(log, named))
            self.logs[f"<{title}>"] = log
        pairs = [f"{key} = {_native.quote_string(value)}" for key, value in settings.items()]
        return f"{source} with {', '.join(pairs)}" if pairs else source

    def file(self, name: str, content: bytes = b"") -> str:
        """Adds a file that exists only in memory."""
        self.files[name] = content
        return _native.quote_string(name)
