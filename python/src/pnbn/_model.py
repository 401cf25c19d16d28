"""A model, and the ways to get one."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, cast

from . import _errors, _pm4py
from ._builder import Amount, Builder
from ._results import Fit, Learning, Listing, Marginals, Picture
from ._runner import Listener
from ._text import Script, expression, path, quote
from ._values import Maker, Number

Path: TypeAlias = str | os.PathLike[str]
Event: TypeAlias = str | Mapping[str, str | bool] | Iterable["Event"]
"""A name of the model or a text in the language; names with their states or truths; or several, that all hold."""
Log: TypeAlias = Any
"""A path, a pandas DataFrame, a pm4py log, or traces in a list, a dict or a Series."""
Subject: TypeAlias = Literal["net", "diagram", "bn", "states", "events"]


class Model(Builder):
    """A net or a term, with all else that statements have defined. A call that fails changes nothing.

    `Model()` is an empty net, and `rule` says what its weights mean.
    """

    def __init__(
        self, rule: Literal["product", "race", "rates"] | None = None, *, exact: bool = True, limit: float = 1
    ) -> None:
        super().__init__(exact, limit)
        if rule not in (None, "product", "race", "rates"):
            raise ValueError(
                f"the rule is 'product', 'race' or 'rates', not {rule!r}; `parse` reads a script"
            )
        self._declare("weights", rule or "")

    @property
    def places(self) -> list[str]:
        """In the order in which they were added."""
        return self._session.places()

    @property
    def transitions(self) -> list[str]:
        """In the order in which they were added."""
        return self._session.transitions()

    @property
    def weights(self) -> dict[str, Number]:
        """By transition. Of a weight that depends on the marking, this is the constant factor."""
        return dict(self._session.weights(Maker))

    @property
    def variables(self) -> dict[str, list[str]]:
        """The states of each variable, if the model is a Bayesian network."""
        return dict(self._session.variables() or ())

    def probability(
        self, event: Event, given: Event | None = None, *, at: Mapping[str, Amount] | None = None
    ) -> Number:
        """`P(event | given)`, with values `at` some parameters.

        A str that is a name of the model is that name. Any other is read as the language, like `"a or not b"`.
        """
        text = f"P({self._event(event) or 'true'}{self._given(given, '|')}){_values('at', at)}"
        return cast(Number, self._ask(Script(text)))

    def marginals(self, given: Event | None = None) -> Marginals:
        """The probability of every place and transition."""
        return cast(Marginals, self._ask(Script(f"marginals{self._given(given)}")))

    def learn(self, log: Log, **settings: str) -> Learning:
        """Sets the weights that make a log, or a table with a row for each case, likeliest.

        `settings` are those of `with`, such as `case="Ticket"`, `activity="Step"` and `time="When"`.
        """
        return cast(Learning, self._ask_about("learn from", log, settings))

    def fit(self, log: Log, **settings: str) -> Fit:
        """How well the net explains a log. `settings` are as for `learn`."""
        return cast(Fit, self._ask_about("fit", log, settings))

    def predict(self, event: Event, log: Log, **settings: str) -> Listing:
        """The chance of the event for each open case: rows of `case`, `value` and `stuck`."""
        return cast(Listing, self._ask_about(f"predict ({self._event(event)}) for", log, settings))

    def draw(
        self, subject: Subject = "net", given: Event | None = None, *, to: Path | None = None
    ) -> Picture:
        """A picture, which is also written `to` a .svg or .dot file if one is named."""
        return cast(Picture, self._ask(self._drawing(subject, given, to)))

    def export(self, to: Path, *, variables: bool = False) -> None:
        """Writes the model in the format of the extension. `variables` keeps those of a Bayesian network."""
        self._ask(Script(f"export {'variables ' * variables}{path(to)}"))

    def to_pm4py(self) -> tuple[Any, Any, Any]:
        """A pm4py net, its initial marking and its final marking.

        A transition's weight is in its property `stochastic_distribution`, where pm4py looks for it.
        """
        script = Script()
        script.text = f"export {script.file('<net>.pnml')}"
        (content,) = self._perform(script, _ForPm4py()).values()
        return _pm4py.from_pnml(content)

    def _ask_about(self, words: str, log: Log, settings: Mapping[str, str]) -> Any:
        script = Script()
        script.text = f"{words} {script.log(log, settings)}"
        return self._ask(script)

    def _drawing(self, subject: Subject, given: Event | None, to: Path | None) -> Script:
        script = Script()
        script.text = f"draw {subject} to {script.file('<picture>.svg') if to is None else path(to)}"
        script.text += self._given(given)
        return script

    def _event(self, event: Event) -> str:
        if isinstance(event, str):
            return event if not self._session.knows(event) and _is_language(event) else quote(event)
        if isinstance(event, Mapping):
            return ", ".join(self._finding(name, state) for name, state in event.items())
        return ", ".join(filter(None, map(self._event, event)))

    def _finding(self, name: str, state: Any) -> str:
        # NumPy's truth values are not Python's, and a variable may have the state `True`.
        state = state.item() if hasattr(state, "item") else state
        if isinstance(state, bool) and not self._session.knows(f"{name}={state}"):
            return quote(name) if state else f"not {quote(name)}"
        return quote(f"{name}={state}")

    def _given(self, given: Event | None, word: str = "given") -> str:
        evidence = given is not None and self._event(given)
        return f" {word} {evidence}" if evidence else ""

    def __repr__(self) -> str:
        return f"<pnbn.Model with {len(self.places)} places and {len(self.transitions)} transitions>"

    def _repr_svg_(self) -> str | None:
        """None for a model that is too large to draw. Its warnings wait for the query that they concern."""
        script, listener = self._drawing("bn" if self.variables else "net", None, None), _Deaf()
        self._session.query(script.text, script.files, listener)
        return listener.replies[0].picture() if listener.replies and self.places else None


class _Deaf(Listener):
    def warning(self, warning: _errors.Warning) -> None:
        """Says nothing."""


class _ForPm4py(Listener):
    def warning(self, warning: _errors.Warning) -> None:
        """Leaves out what concerns only another reader of PNML."""
        if not warning.message.startswith("ProM "):
            super().warning(warning)


def _is_language(text: str) -> bool:
    """Whether it may be an event as the language writes it. Any other text is a name, though an unknown one."""
    bare = re.sub(r"`[^`]*`", "x", text.strip())
    operands = re.sub(r"\b(and|or|not|given|in|at)\b", ",", bare)
    has_sign = re.search(r"[(\[,|&!=<>∧∨¬≤≥≠]", operands)
    return not re.search(r"\w\s+\w", operands) and bool(has_sign or re.fullmatch(r"[^\W\d][\w.'’]*", bare))


def _values(word: str, values: Mapping[str, Amount] | None) -> str:
    pairs = [f"{quote(name)} = {expression(value)}" for name, value in (values or {}).items()]
    return f" {word} {', '.join(pairs)}" if pairs else ""


def parse(text: str, *, exact: bool = True, limit: float = 1) -> Model:
    """The model that a script ends with."""
    model = Model(exact=exact, limit=limit)
    model._perform(Script(text), Listener())
    return model


def load(
    file: Path, templates: Mapping[str, Amount] | None = None, *, exact: bool = True, limit: float = 1
) -> Model:
    """The model in a script or in another tool's file. `templates` are those of a GreatSPN project."""
    model = Model(exact=exact, limit=limit)
    if templates:
        model._perform(Script(f"import {path(file)}{_values('with', templates)}"), Listener())
    else:
        model._open(os.path.expanduser(file))
    return model


def from_pm4py(
    net: Any, marking: Any, final_marking: Any = None, *, exact: bool = True, limit: float = 1
) -> Model:
    """A pm4py net with its initial marking. The final marking is only kept, for `to_pm4py` and `export`."""
    model, script = Model(exact=exact, limit=limit), Script()
    script.text = f"import {script.file('<pm4py>', _pm4py.to_pnml(net, marking, final_marking))}"
    model._perform(script, Listener())
    return model
