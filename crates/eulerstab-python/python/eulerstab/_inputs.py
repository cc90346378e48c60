"""Arrays and functions, which take the place of files and formulas."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._native import Input


class Guarded:
    """A user's function as the library calls it. Its first exception is kept for the caller's thread."""

    def __init__(self, keyword: str, function: Callable[..., object]) -> None:
        self.keyword, self.function = keyword, function
        self.error: BaseException | None = None

    def __call__(self, *point: float) -> float:
        if self.error is None:
            try:
                # As in a formula, overflow far out on an open domain is harmless.
                with np.errstate(all="ignore"):
                    value = self.function(*map(np.float64, point))
                return value if isinstance(value, float) else self._real(value)
            except BaseException as error:  # noqa: BLE001
                self.error = error
        return math.nan

    def _real(self, value: object) -> float:
        number = np.asarray(value)
        if number.size != 1 or number.dtype.kind not in "biuf":
            raise ValueError(f"the function `{self.keyword}` must return one real number, not {value!r}")
        return float(number.item())


def array(name: str, value: Any) -> Input:
    """Anything that NumPy takes for an array, copied once."""
    try:
        entries = np.asanyarray(value)
    except ValueError as error:
        raise ValueError(f"`{name}` is no array, since its rows differ in length") from error
    if entries.dtype.kind not in "iufc":
        raise ValueError(f"`{name}` must be a formula, a path, a function or an array of numbers, not {value!r:.60}")
    if entries.dtype.type in (np.longdouble, np.clongdouble):
        entries = entries.astype(complex if entries.dtype.kind == "c" else float)
    if np.ma.is_masked(entries):
        raise ValueError(f"`{name}` has masked entries; every sample must be given")
    labels = [_label(value, dimension) for dimension in value.dims] if hasattr(value, "coords") else None
    return Input.array(name, entries.dtype.str, entries.shape, entries.tobytes(), labels)


def _label(value: Any, dimension: object) -> tuple[str, list[float] | None]:
    """The name and the points of a DataArray's coordinate along a dimension."""
    along = [name for name, points in value.coords.items() if points.dims == (dimension,)]
    name = along[0] if len(along) == 1 else dimension
    is_numeric = name in along and value.coords[name].dtype.kind in "iuf"
    return str(name), value.coords[name].to_numpy().tolist() if is_numeric else None
