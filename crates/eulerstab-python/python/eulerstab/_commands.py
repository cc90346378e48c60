"""The commands as functions. Each makes a command line, so the command's own checks are the only ones."""

import difflib
import os
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from inspect import cleandoc
from numbers import Real
from typing import Any, TypeVar, Unpack

from . import _inputs, _keywords, _native, _options
from ._inputs import Guarded
from ._operator import Linearised
from ._results import Incomplete, Result, Spectrum
from ._waiting import attend

T = TypeVar("T")
R = TypeVar("R", bound=Result)
F = TypeVar("F", bound=Callable[..., object])

_FIELDS = {"psi", "vorticity", "u", "v", "shear", "vortex", "perturbation", "start", "guess"}
_PREAMBLE = """The flow is a name from the catalogue, or is given by keywords. Where they speak of a formula or a file, a
function, an array or a DataArray does too. Several numbers are a tuple, and `None` is the default."""
_PROGRESS = "A function of the status and the share done, or whether to show them [default: at a terminal]"


def _grammar(name: str) -> tuple[str, Collection[str]]:
    """The command whose flags a function has, and those of them that it takes."""
    if name == "linearised":
        return "inspect", [key for key in _keywords.known("inspect") if key in _options.Torus.__optional_keys__]
    return name, _keywords.known(name)


def _documented(function: F) -> F:
    """Adds the command's own help on each keyword."""
    command, keywords = _grammar(function.__name__)
    helps = {key: _keywords.reword(_keywords.known(command)[key][1]) for key in keywords} | {"progress": _PROGRESS}
    entries = (f"{key}\n{textwrap.indent(textwrap.fill(text, 96), '    ')}" for key, text in helps.items())
    function.__doc__ = "\n".join(
        [cleandoc(function.__doc__ or ""), "", _PREAMBLE, "\nParameters\n----------", *entries]
    )
    return function


def _call(
    start: Callable[[Sequence[str], Sequence[_native.Input]], "_native.Work[T]"],
    name: str,
    flow: object,
    options: Mapping[str, Any],
) -> tuple[T, list[Guarded]]:
    command, keywords = _grammar(name)
    words, inputs, functions = ["eulerstab", command], [], []
    for keyword, value in options.items():
        if keyword != "progress" and keyword not in keywords:
            hint = "".join(f"; did you mean `{near}`?" for near in difflib.get_close_matches(keyword, keywords, 1))
            raise TypeError(f"{name}() has no keyword `{keyword}`{hint}")
        if keyword == "progress" or value is None:
            continue
        if keyword in _FIELDS and not isinstance(value, str | os.PathLike | Real):
            given, value = value, f"<{keyword}>"
            if callable(given):
                functions.append(Guarded(keyword, given))
                inputs.append(_native.Input.function(value, functions[-1]))
            else:
                inputs.append(_inputs.array(value, given))
        words += _keywords.words(keyword, _keywords.known(command)[keyword][0], value)
    if isinstance(flow, str):
        words += ["--", flow]
    elif flow is not None:
        raise ValueError("the first argument is a name from the catalogue; give a field as `psi` or `vorticity`")
    return attend(lambda: start(words, inputs), functions, options.get("progress")), functions


def _run(kind: type[R], command: str, flow: object, options: Mapping[str, Any]) -> R:
    found, functions = _call(_native.start, command, flow, options)
    result = kind(found, functions)
    if shortfalls := found.shortfalls():
        raise Incomplete(_keywords.reword("; ".join(shortfalls)), result)
    return result


@_documented
def spectrum(flow: str | None = None, **options: Unpack[_options.Spectrum]) -> Spectrum:
    """The unstable eigenvalues, each with its error and its mode.

    >>> spectrum(shear="tanh(y)", wavenumber=0.5).eigenvalues
    """
    return _run(Spectrum, "spectrum", flow, options)


@_documented
def growth(flow: str | None = None, **options: Unpack[_options.Growth]) -> Result:
    """The largest `gain` over a time. The perturbation that reaches it is `field("optimal")`.

    >>> growth(psi="cos(y)", time=3, norm="energy").gain
    """
    return _run(Result, "growth", flow, options)


@_documented
def evolve(flow: str | None = None, **options: Unpack[_options.Evolve]) -> Result:
    """A perturbation followed in time. It ends as `field("perturbation")`, by way of `table("history")`.

    >>> evolve("taylor-green", perturbation="eigenmode", amplitude=1e-3, time=5).growth_rate
    """
    return _run(Result, "evolve", flow, options)


@_documented
def resolvent(flow: str | None = None, **options: Unpack[_options.Resolvent]) -> Result:
    """The resolvent's `norm` at a point, with `field("forcing")` and `field("response")`, or its `norms` on a region.

    >>> resolvent("taylor-green", sobolev=0, at=0.5 + 0.3j).norm
    """
    return _run(Result, "resolvent", flow, options)


@_documented
def inspect(flow: str | None = None, **options: Unpack[_options.Inspect]) -> Result:
    """The steadiness, stagnation points, essential spectrum and stability criteria of a flow.

    >>> inspect(psi="cos(x) cos(2y)").plot()
    """
    return _run(Result, "inspect", flow, options)


@_documented
def bloch(flow: str | None = None, **options: Unpack[_options.Bloch]) -> Result:
    """The growth rate over all Bloch shifts, whose map is `field("growth-rates")`.

    >>> bloch("kolmogorov", points=9).plot()
    """
    return _run(Result, "bloch", flow, options)


@_documented
def critical(flow: str | None = None, **options: Unpack[_options.Critical]) -> Result:
    """The `viscosity` at which a flow turns stable.

    >>> 1 / critical(shear="1 - y^2", domain=(-1, 1)).viscosity
    """
    return _run(Result, "critical", flow, options)


@_documented
def sweep(flow: str | None = None, **options: Unpack[_options.Sweep]) -> Result:
    """The leading eigenvalue `over` one or two parameters, as `points` and as `table("sweep")`.

    >>> sweep(shear="tanh(y)", over={"wavenumber": (0.1, 0.9, 9)}).table("sweep")["re"]
    """
    return _run(Result, "sweep", flow, options)


@_documented
def linearised(flow: str | None = None, **options: Unpack[_options.Torus]) -> Linearised:
    """The linearised operator of a flow on the torus, for perturbations in two dimensions.

    >>> scipy.sparse.linalg.aslinearoperator(linearised("taylor-green", modes=32))
    """
    return Linearised(_call(_native.linearise, "linearised", flow, options)[0])
