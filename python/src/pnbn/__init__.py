"""Exact Bayesian inference on Petri nets.

>>> import pnbn
>>> coin = pnbn.parse("marked coin \\n heads: coin -> won @ 2 \\n tails: coin -> lost")
>>> coin.probability("won")
Fraction(2, 3)
"""

from typing import Any

from ._errors import Error, Warning
from ._model import Model, from_pm4py, load, parse
from ._native import VERSION
from ._results import Channel, Distribution, Fit, Learning, Listing, Marginals, Picture, Result
from ._text import quote
from ._values import Float, Formula, Number, Record, Rows

__version__ = VERSION

__all__ = [
    "Channel",
    "Distribution",
    "Error",
    "Fit",
    "Float",
    "Formula",
    "Learning",
    "Listing",
    "Marginals",
    "Model",
    "Number",
    "Picture",
    "Record",
    "Result",
    "Rows",
    "Warning",
    "from_pm4py",
    "load",
    "parse",
    "quote",
]


def load_ipython_extension(shell: Any) -> None:
    """Adds the `%%pnbn` cell. `%load_ext pnbn` calls this."""
    from ._magic import register

    register(shell)
