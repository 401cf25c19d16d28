"""What a model was made from, so that it can be made again in another process."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from ._native import Diagnostic, Reply, Session


class Entry(NamedTuple):
    """The definitions of one call, or the file that it opened."""

    source: str
    is_file: bool
    files: Mapping[str, bytes | None]
    exact: bool
    limit: float


Journal: TypeAlias = "tuple[Journal, Entry] | None"
"""The earlier entries and the last one. Copies of a model share what they have in common."""


def flattened(journal: Journal) -> list[tuple[Any, ...]]:
    """As plain tuples, the oldest first."""
    entries = []
    while journal:
        journal, entry = journal
        for name, content in entry.files.items():
            if content is None:
                raise pickle.PicklingError(
                    f"this model was made from {name}, which was too large to keep or changed meanwhile; "
                    "`export` it, and `load` that"
                )
        entries.append(tuple(entry))
    return entries[::-1]


def replayed(entries: list[tuple[Any, ...]]) -> tuple[Session, Journal]:
    """The session that they make. No file is read or written, and no warning is given again."""

    def hear(output: Reply | Diagnostic) -> None:
        if isinstance(output, Diagnostic) and not output.is_warning:
            raise pickle.UnpicklingError(f"the model cannot be made again:\n{output.report}")

    session = Session()
    journal: Journal = None
    for source, is_file, files, exact, limit in entries:
        session = session.configured(not exact, limit).replay(source, is_file, files, hear)[0]
        journal = (journal, Entry(source, is_file, files, exact, limit))
    return session, journal
