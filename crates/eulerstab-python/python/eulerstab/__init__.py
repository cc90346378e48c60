"""The stability of steady two-dimensional Euler flows.

Each command of the `eulerstab` program is a function, whose keywords are its flags with underscores:

>>> found = eulerstab.spectrum("taylor-green", modes=100)
>>> found.eigenvalues, found.error, found.status, found.mode(0)

A field is a formula, a path, an array indexed [y, x], an `xarray.DataArray`, or a function of x and y.
Bad input raises `ValueError`, and a solver that did not converge `RuntimeError`. Notes are `Note` warnings.
"""

from ._commands import bloch, critical, evolve, growth, inspect, linearised, resolvent, spectrum, sweep
from ._native import VERSION
from ._operator import Linearised
from ._results import Figure, Incomplete, Result, Spectrum
from ._waiting import Note

__version__ = VERSION
__all__ = [
    "Figure",
    "Incomplete",
    "Linearised",
    "Note",
    "Result",
    "Spectrum",
    "bloch",
    "critical",
    "evolve",
    "growth",
    "inspect",
    "linearised",
    "resolvent",
    "spectrum",
    "sweep",
]
