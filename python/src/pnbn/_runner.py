"""A session that moves on only when a call succeeds."""

import threading
from collections.abc import Callable
from typing import Any, Self

from . import _errors, _journal
from ._native import Diagnostic, Reply, Session, may_read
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
        self._journal: _journal.Journal = None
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
        listener, script = Listener(), Script.filled(statements, values)
        self._perform(script, listener)
        return [natural(reply, script.logs) for reply in listener.replies]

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

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            own = {name: value for name, value in vars(self).items() if name not in ("_session", "_lock")}
            return own | {"_journal": _journal.flattened(self._journal)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.RLock())
        self._session, self._journal = _journal.replayed(state["_journal"])
        self._configure(self._exact, self._limit)

    def _configure(self, exact: bool, limit: float) -> None:
        if not limit > 0:
            raise ValueError(f"the limit is a positive factor, such as 10, not {limit}")
        with self._lock:
            self._session = self._session.configured(not exact, limit)
            self._exact, self._limit = bool(exact), limit

    def _ask(self, script: Script) -> Any:
        listener = Listener()
        self._advance(lambda session: session.query(script.text, script.files, listener), listener, script)
        return natural(listener.replies[0], script.logs)

    def _perform(self, script: Script, listener: Listener) -> dict[str, bytes]:
        return self._advance(lambda it: it.run(script.text, script.files, listener), listener, script)

    def _open(self, path: str) -> None:
        listener = Listener()
        self._advance(lambda session: session.open(path, listener), listener, path)

    def _advance(
        self,
        call: Callable[[Session], tuple[Session, dict[str, bytes], dict[str, bytes | None]]],
        listener: Listener,
        source: Script | str,
    ) -> dict[str, bytes]:
        """Gives the files that the call wrote to memory. `source` is what it runs, or the path that it opens."""
        with self._lock:
            session, written, read = call(self._session)
            if listener.error:
                raise listener.error
            self._session = session
            if isinstance(source, str):
                self._note(source, True, read)
            elif text := session.last_definitions():
                self._note(text, False, {**source.files, **read} if may_read(text) else {})
        return written

    def _note(self, source: str, is_file: bool, files: dict[str, bytes | None]) -> None:
        self._journal = (self._journal, _journal.Entry(source, is_file, files, self._exact, self._limit))
