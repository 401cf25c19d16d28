"""Numbers, records and rows: what results are made of."""

from __future__ import annotations

import importlib
import math
import numbers
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias, cast

if TYPE_CHECKING:
    import pandas
    import sympy

Terms: TypeAlias = list[tuple[int, list[tuple[str, int]]]]
"""A polynomial: for each term its coefficient, and its parameters with their powers."""


def optional(package: str) -> Any:
    """Imports a package that only some conversions need."""
    try:
        return importlib.import_module(package)
    except ModuleNotFoundError as error:
        name = package.partition(".")[0]
        if error.name != name:
            raise
        raise ModuleNotFoundError(f"this conversion needs {name}: pip install {name}", name=name) from None


class Float(float):
    """A float that has a computed bound, or that is too small or large for a double.

    It prints only its certain digits, with its true exponent. In arithmetic it is the nearest double.
    """

    error: float | None
    """The most that it can be off by, where that was computed."""
    _text: str

    def __repr__(self) -> str:
        return self._text


@dataclass(frozen=True, repr=False)
class Formula:
    """A quotient of polynomials in the parameters, in lowest terms. It prints as the language reads it."""

    _above: Terms = field(hash=False)
    _below: Terms = field(hash=False)
    _text: str
    _latex: str

    @property
    def parameters(self) -> frozenset[str]:
        """The names that it depends on."""
        return frozenset(name for _, powers in self._above + self._below for name, _ in powers)

    def to_sympy(self) -> sympy.Expr:
        """The same quotient, over a plain `Symbol` for each parameter."""
        sympy = optional("sympy")

        def term(coefficient: int, powers: list[tuple[str, int]]) -> Any:
            return sympy.Mul(coefficient, *(sympy.Symbol(name) ** power for name, power in powers))

        above, below = (sympy.Add(*(term(*it) for it in terms)) for terms in (self._above, self._below))
        return above / below

    def to_latex(self) -> str:
        """For math mode, without the dollars."""
        return self._latex

    def _sympy_(self) -> sympy.Expr:
        return self.to_sympy()

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex}$"

    def __repr__(self) -> str:
        return self._text


Number: TypeAlias = Fraction | float | Formula
"""An answer or a weight. An infinite one is `math.inf`."""


class Record(dict[str, Any]):
    """Values by name, which are attributes too. One that does not apply to a row is None."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no field {name!r}, only {', '.join(self)}")
        return self[name]


class Rows(list[Record]):
    """Records that have the same fields."""

    def __init__(self, columns: Sequence[str] = (), rows: Iterable[Sequence[Any]] = ()) -> None:
        super().__init__(Record(zip(columns, row, strict=True)) for row in rows)
        self.columns = list(columns)

    def to_pandas(self, *, exact: bool = False) -> pandas.DataFrame:
        """A row for each record. Fractions become floats, unless `exact` is set."""
        cells = [[cell if exact else _rounded(cell) for cell in row.values()] for row in self]
        frame: pandas.DataFrame = optional("pandas").DataFrame(cells, columns=self.columns)
        return frame


def _rounded(cell: Any) -> Any:
    try:
        return float(cell) if isinstance(cell, Fraction) else cell
    except OverflowError:
        return math.inf if cell > 0 else -math.inf


@numbers.Rational.register
@dataclass
class _Reduced:
    """`Fraction` takes a rational's terms as they are, and so skips a gcd that is slow on long ones."""

    numerator: int
    denominator: int


class Maker:
    """What the native module calls to build values."""

    record = Record
    rows = Rows
    formula = Formula

    @staticmethod
    def exact(numerator: int, denominator: int) -> Fraction:
        """From terms that have no common divisor."""
        return Fraction(cast(numbers.Rational, _Reduced(numerator, denominator)))

    @staticmethod
    def floating(value: float, error: float | None, text: str) -> float:
        """A plain float, unless there is more to say than a double does."""
        if error is None and (text == "0" or sys.float_info.min <= abs(value) < math.inf):
            return value
        number = Float(value)
        number.error, number._text = error, text
        return number
