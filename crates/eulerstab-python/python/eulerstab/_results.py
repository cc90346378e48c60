"""What the commands return."""

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._inputs import Guarded
from ._keywords import reword
from ._native import Found
from ._waiting import attend


@dataclass(frozen=True)
class Figure:
    """A picture that the library drew. A notebook shows it."""

    png: bytes = field(repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it as a PNG file."""
        Path(path).write_bytes(self.png)

    def _repr_png_(self) -> bytes:
        return self.png


class Result:
    """What a command found. Its attributes are the keys of the command's JSON, and it prints as the table.

    Whatever `out=` would write is made on request, under the name of its file: `field("optimal")`,
    `table("history")`, `plot("growth")`. A pickled result keeps only its attributes.
    """

    inputs: dict[str, Any]
    """The settings as they were asked for or chosen, such as `size`."""

    def __init__(self, found: Found, functions: Sequence[Guarded]) -> None:
        self._found: Found | None = found
        self._functions, self._json, self._table = functions, found.json(), reword(found.table()).rstrip()
        self.inputs = json.loads(found.inputs())
        vars(self).update((key, _numeric(key, value)) for key, value in self.to_dict().items())

    def __getattr__(self, name: str) -> Any:
        keys = ", ".join(key for key in vars(self) if not key.startswith("_"))
        raise AttributeError(f"this result has no `{name}`; it has {keys}")

    def __repr__(self) -> str:
        return self._table

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_found": None, "_functions": ()}

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON object."""
        return dict(json.loads(self._json))

    def files(self) -> list[str]:
        """The names of its fields (`.npy`), tables (`.csv`) and figures (`.png`)."""
        return attend(self._source().products, self._functions)

    def field(self, name: str) -> NDArray[Any]:
        """The array of the file `name`.npy.

        On the torus it is a vorticity indexed [y, x], or with `axial` a velocity indexed [component, y, x].
        A mode of a shear or a vortex has three columns: the coordinate, the stream function and the vorticity.
        """
        variables, axes, values = self._array(name)
        if len(axes) == 1:
            return np.column_stack([*axes.values(), *values])
        return values[0] if len(variables) == 1 else values

    def dataset(self, name: str) -> Any:
        """The same field as an `xarray.Dataset`, with its coordinates."""
        import xarray

        variables, axes, values = self._array(name)
        layers = {variable: (list(axes), layer) for variable, layer in zip(variables, values, strict=True)}
        return xarray.Dataset(layers, coords=axes)

    def table(self, name: str) -> dict[str, NDArray[Any]]:
        """The columns of the file `name`.csv. A missing number is NaN, and a missing text empty."""
        columns, rows = json.loads(self._product(name, ".csv"))
        return {column: _column([row[index] for row in rows]) for index, column in enumerate(columns)}

    def plot(self, name: str | None = None) -> Figure:
        """The figure `name`.png. The default is `mode`, or else the first that there is."""
        if name is None:
            figures = [file for file in self.files() if file.endswith(".png")]
            if not figures:
                raise ValueError("this result has no figure")
            name = "mode" if "mode.png" in figures else figures[0]
        return Figure(self._product(name, ".png"))

    def _source(self) -> Found:
        if self._found is None:
            raise ValueError("a pickled or copied result has no fields or figures; take them from the original")
        return self._found

    def _product(self, name: str, suffix: str) -> Any:
        return attend(lambda: self._source().product(name.removesuffix(suffix) + suffix), self._functions)

    def _array(self, name: str) -> tuple[list[str], dict[str, list[float]], NDArray[Any]]:
        variables, axes, entries, is_complex = self._product(name, ".npy")
        shape = (len(variables), *(len(points) for _, points in axes))
        return variables, dict(axes), np.frombuffer(entries, complex if is_complex else float).reshape(shape)


class Spectrum(Result):
    """The result of `spectrum`. Each key of an eigenvalue is an array, in the order of `eigenvalues`.

    Beside those below there are `residual` and `drift` on the torus, and the phase speed `c` for a profile.
    """

    eigenvalues: NDArray[np.complex128]
    """Largest real part first, or with `near` nearest first."""
    error: NDArray[np.float64]
    """The estimated distance to the eigenvalue of the flow itself, or NaN."""
    status: NDArray[np.str_]
    """`resolved`, `converging` or `spurious`."""
    condition: NDArray[np.float64]
    """The condition number with `adjoint`, or NaN."""

    def __init__(self, found: Found, functions: Sequence[Guarded]) -> None:
        super().__init__(found, functions)
        rows = self.to_dict()["eigenvalues"]
        own = ["c"] if "wavenumber" in vars(self) else ["residual", "drift"]
        for key in {"error", "condition", *own}.union(*rows) - {"re", "im", "status"}:
            setattr(self, key, _column([row.get(key) for row in rows]))
        self.eigenvalues = _column(rows).astype(complex)
        self.status = np.array([row["status"] for row in rows], dtype=str)

    def mode(self, index: int = 0) -> NDArray[np.complex128]:
        """The eigenfunction of `eigenvalues[index]`, laid out as `field` says."""
        return self.field(f"mode-{self._place(index)}")

    def adjoint(self, index: int = 0) -> NDArray[np.complex128]:
        """Its adjoint mode, if `adjoint=True` was given. The sensitivity is `field("sensitivity")`."""
        return self.field(f"adjoint-{self._place(index)}")

    def _place(self, index: int) -> int:
        return index + len(self.eigenvalues) if -len(self.eigenvalues) <= index < 0 else index


class Incomplete(RuntimeError):
    """A solver did not converge, or files could not be written. What was found is in `result`."""

    def __init__(self, message: str, result: Result | None = None) -> None:
        super().__init__(message)
        self.result = result


def _column(cells: list[Any]) -> NDArray[Any]:
    if any(isinstance(cell, str) for cell in cells):
        return np.array([cell or "" for cell in cells])
    if any(isinstance(cell, dict) for cell in cells):
        return np.array([complex(cell["re"], cell["im"]) for cell in cells])
    return np.array([np.nan if cell is None else cell for cell in cells])


def _numeric(key: str, value: Any) -> Any:
    """An array, if the value is a vector or a matrix of floats."""
    if key == "norms":
        # On an eigenvalue JSON has null.
        return np.nan_to_num(np.array(value, float), nan=np.inf)
    rows = value if isinstance(value, list) and value else [None]
    cells = [cell for row in rows for cell in (row if isinstance(row, list) else [row])]
    return np.array(value) if all(isinstance(cell, float) for cell in cells) else value
