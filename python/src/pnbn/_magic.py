"""The `%%pnbn` cell of IPython and Jupyter."""

import html
import warnings
from typing import Any

from IPython.core.error import UsageError
from IPython.display import display

from . import _errors
from ._model import Model
from ._native import Reply
from ._results import Picture, Result, natural
from ._runner import Listener
from ._text import Script
from ._values import Formula

# The classes keep MathJax from typesetting a name with dollars in it.
_VERBATIM = 'class="tex2jax_ignore mathjax_ignore" style="font-family:monospace"'


class _Screen(Listener):
    def reply(self, reply: Reply) -> None:
        """Shows it at once."""
        value = natural(reply, {})
        if isinstance(value, Formula):
            loops = "".join(f"{name} = {index}: " for name, index in reply.indices())
            question = f"{loops}{reply.statement()} ="
            markup = f"<pre {_VERBATIM}>{html.escape(question)}</pre>"
            display({"text/plain": question, "text/html": markup}, raw=True)
        display(value if isinstance(value, Formula | Picture) else Result(reply))

    def warning(self, warning: _errors.Warning) -> None:
        """At its line of the cell, since no line of Python is to blame."""
        warnings.warn_explicit(warning, _errors.Warning, "%%pnbn", warning.line or 1)


def register(shell: Any) -> None:
    """Gives the shell its cell."""

    def pnbn(line: str, cell: str) -> None:
        """Runs statements on the model in the variable `model`, or in another as with `%%pnbn m`.

        The variable gets an empty model if it does not exist. `$x` stands for the Python variable `x`.
        """
        variable = line.strip() or "model"
        if not variable.isidentifier():
            raise UsageError(f"expected the name of a variable after %%pnbn, not {variable!r}")
        model = shell.user_ns.get(variable, Model())
        if not isinstance(model, Model):
            raise UsageError(f"{variable} is not a pnbn.Model; name another variable, as in `%%pnbn net`")
        try:
            model._perform(Script.filled(cell, shell.user_ns), _Screen())
        except _errors.Error as error:
            # IPython shows this in the place of a traceback, which would lead only into this package.
            vars(error)["_render_traceback_"] = error.report.splitlines
            raise
        shell.user_ns[variable] = model

    shell.register_magic_function(pnbn, "cell")
