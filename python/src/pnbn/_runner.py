"""A session that moves on only when a call succeeds."""

import threading
from collections.abc import Callable
from typing import Any, Self

from . import _errors
from ._native import Diagnostic, Reply, Session
from ._results import natural
from ._text import Script


class Listener:
    """Takes the outputs of one call."""

    def __init__(self) -> None:
        self.replies: list[Reply] = []
        self.error: _errors.Error | None = None

    def reply(self, reply: Reply) -> None:
        """Called as soon as there is one."""
        self.replies.append(reply)

    def warning(self, warning: _errors.Warning) -> None:
        """Likewise."""
        _errors.warn(warning)

    def __call__(self, output: Reply | Diagnostic) -> None:
        """What the native module calls."""
        if isinstance(output, Reply):
            self.reply(output)
        elif isinstance(found := _errors.exception(output), _errors.Warning):
            self.warning(found)
        else:
            self.error = self.error or found


class Runner:
    """Runs statements, one call at a time."""

    def __init__(self, exact: bool, limit: float) -> None:
        self._session = Session()
        self._lock = threading.RLock()
        self._configure(exact, limit)

    @property
    def exact(self) -> bool:
        """Whether answers are fractions. Otherwise they are floats, as with `--float`."""
        return self._exact

    @exact.setter
    def exact(self, exact: bool) -> None:
        self._configure(exact, self._limit)

    @property
    def limit(self) -> float:
        """What the limits on work and memory are multiplied by, as with `--limit`."""
        return self._limit

    @limit.setter
    def limit(self, limit: float) -> None:
        self._configure(self._exact, limit)

    def run(self, statements: str, /, **values: Any) -> list[Any]:
        """Runs statements, keeps their declarations, and lists their results as `query` would give each.

        `$x` in the text stands for the argument `x`: a str is a name whatever it contains, and a number,
        a list, a `Path`, a DataFrame or a pm4py log is written as the language needs it.
        """
        listener = Listener()
        self._perform(Script.filled(statements, values), listener)
        return [natural(reply) for reply in listener.replies]

    def query(self, statement: str, /, **values: Any) -> Any:
        """The result of one statement: a `Fraction`, a float, a `Formula`, a str or a `Result`.

        `$x` stands for the argument `x`, as in `run`.
        """
        return self._ask(Script.filled(statement, values))

    def copy(self) -> Self:
        """A model that goes its own way from here. It costs almost nothing."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), _lock=threading.RLock())
        return twin

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def _configure(self, exact: bool, limit: float) -> None:
        if not limit > 0:
            raise ValueError(f"the limit is a positive factor, such as 10, not {limit}")
        with self._lock:
            self._session = self._session.configured(not exact, limit)
            self._exact, self._limit = bool(exact), limit

    def _ask(self, script: Script) -> Any:
        listener = Listener()
        self._advance(lambda session: session.query(script.text, script.files, listener), listener)
        return natural(listener.replies[0])

    def _perform(self, script: Script, listener: Listener) -> dict[str, bytes]:
        return self._advance(lambda session: session.run(script.text, script.files, listener), listener)

    def _advance(
        self, call: Callable[[Session], tuple[Session, dict[str, bytes]]], listener: Listener
    ) -> dict[str, bytes]:
        """Gives the files that the call wrote to memory."""
        with self._lock:
            session, written = call(self._session)
            if listener.error:
                raise listener.error
            self._session = session
        return written
