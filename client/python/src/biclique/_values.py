"""Names and times, from the values that users have."""

import math
import numbers
import operator
import sys
from collections.abc import Iterable
from datetime import date, datetime, timezone
from decimal import Decimal
from typing import Any, TypeGuard

from biclique._compat import parse_iso_8601
from biclique.errors import InvalidArgumentError


def is_instance(value: object, module: str, name: str) -> bool:
    """Without importing the module."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_missing(value: object) -> bool:
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def is_whole_decimal(value: object) -> TypeGuard[Decimal]:
    return isinstance(value, Decimal) and value.is_finite() and value == int(value)


def name_of(value: object) -> str:
    """Whole numbers go by their digits, also decimals and those that pandas has made floats."""
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(operator.index(value))
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if is_whole_decimal(value):
        return str(int(value))
    raise InvalidArgumentError(
        f"{value!r} is no vertex name; give a string or a whole number, or drop the row"
    )


def names_of(values: object) -> list[str]:
    """Of one vertex or of several."""
    if hasattr(values, "to_pylist"):  # An Arrow array.
        values = values.to_pylist()
    if isinstance(values, Iterable) and not isinstance(values, str):
        return [name_of(value) for value in values]
    return [name_of(values)]


def seconds_of(value: Any) -> float:
    try:
        if type(value).__name__ == "datetime64":
            value = value.astype("datetime64[us]").item()
        elif isinstance(value, str):
            value = float(value) if value.replace(".", "", 1).isdigit() else parse_iso_8601(value)
        if isinstance(value, date) and not isinstance(value, datetime):
            value = datetime(value.year, value.month, value.day)
        if isinstance(value, datetime):
            value = (value if value.tzinfo else value.replace(tzinfo=timezone.utc)).timestamp()
        if math.isfinite(value):
            return float(value)
    except (TypeError, ValueError):
        pass
    raise InvalidArgumentError(f"{value!r} is no time; give Unix seconds, a datetime or ISO 8601")
