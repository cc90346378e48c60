"""The types of the keywords, for editors and type checkers. `None` stands for the default."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

Number: TypeAlias = float | str | None
"""A number, or a formula for one."""
Numbers: TypeAlias = Sequence[float | str] | str | None
Point: TypeAlias = complex | str | None
Field: TypeAlias = str | PathLike[str] | ArrayLike | Callable[[float, float], float] | None
Profile: TypeAlias = str | PathLike[str] | ArrayLike | Callable[[float], float] | None
Range: TypeAlias = tuple[float, float, int] | tuple[float, float, int, Literal["log"]]
Progress: TypeAlias = Callable[[str, float | None], object] | bool | None


class Torus(TypedDict, total=False):
    psi: Field
    vorticity: Field
    u: Field
    v: Field
    snapshot: int | None
    modes: int | Sequence[int] | None
    size: Numbers
    mean_velocity: Numbers
    filter: Literal["none", "hou-li"] | None
    axes: Literal["yx", "xy"] | None
    allow_unsteady: bool
    viscosity: Number
    drag: Number
    beta: Number
    deformation_radius: Number
    threads: int | None
    progress: Progress


class Common(Torus, total=False):
    shear: Profile
    vortex: Profile
    domain: Numbers
    periodic: bool
    wavenumber: Number
    circulation: Number
    axial: Number
    coriolis: Number
    norm: Literal["energy"] | None
    out: str | PathLike[str] | None
    force: bool


class Critical(Common, total=False):
    bloch: Numbers
    tolerance: Number


class Search(Critical, total=False):
    method: Literal["auto", "galerkin", "streamline", "profile"] | None


class Spectrum(Search, total=False):
    near: Point
    count: int | None
    adjoint: bool


class Sweep(Search, total=False):
    over: Mapping[str, Range] | Sequence[str] | str


class Evolve(Common, total=False):
    time: Number
    perturbation: Field
    amplitude: Number
    linear: bool
    dt: Number
    tolerance: Number
    sobolev: Number
    sample_every: Number
    checkpoint_every: Number
    resume: bool


class Growth(Common, total=False):
    time: Number
    sobolev: Number
    method: Literal["lanczos", "rcg"] | None
    amplitude: Number
    start: Field
    guess: Field
    taper: bool
    tolerance: Number
    max_iterations: int | None


class Resolvent(Common, total=False):
    sobolev: Number
    at: Point
    region: Numbers
    points: int | None
    tolerance: Number


class Inspect(Common, total=False):
    sobolev: Number | Numbers
    eigenvalue: Point


class Bloch(Common, total=False):
    points: int | None
