"""Times eigenvalue problems of shears, and a sweep, beside Dedalus, in one run.

    micromamba create -n dedalus -c conda-forge dedalus
    micromamba run -n dedalus python benches/profiles.py

Our figure is the whole command, which chooses its resolution and estimates its error. Dedalus is
given the least resolution that agrees with us to 1e-8 |λ|, and is timed from its basis to its dense
spectrum, without its import. Both have one thread. It fails if no resolution agrees.

In the sweep Dedalus has 72 modes, and the time is that of the faster of two ways: a dense spectrum at
each wavenumber, or a sparse solve whose target is the last eigenvalue. Its solver is built once.
"""

import importlib
import json
import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "eulerstab"
SIZES = (32, 48, 64, 96, 128, 192, 256, 384)
TURNS = 7
POISEUILLE = "--shear 1-y^2 --domain -1,1 --viscosity 1e-4"

os.environ["OMP_NUM_THREADS"] = "1"
logging.disable(logging.WARNING)
# Imported by name, so that the type checker needs neither.
d3: Any = importlib.import_module("dedalus.public")
np: Any = importlib.import_module("numpy")


def channel(size: int, half_width: float, velocity: Callable[[Any], Any], taus: int) -> dict[str, Any]:
    """The names that the equations of a shear between two walls use."""
    y = d3.Coordinate("y")
    distributor = d3.Distributor(y, dtype=np.complex128)
    basis = d3.Chebyshev(y, size=size, bounds=(-half_width, half_width))
    speed = distributor.Field(bases=basis)
    speed["g"] = velocity(distributor.local_grid(basis))
    corrections = [distributor.Field() for _ in range(taus)]
    return {
        "U": speed,
        "Uyy": d3.Differentiate(d3.Differentiate(speed, y), y).evaluate(),
        "phi": distributor.Field(bases=basis),
        "s": distributor.Field(),
        "taus": corrections,
        "tau": sum(d3.Lift(tau, basis.derivative_basis(taus), -1 - n) for n, tau in enumerate(corrections)),
        "dy": lambda field: d3.Differentiate(field, y),
    }


def build(names: dict[str, Any], k: Any, equations: list[str]) -> Any:
    """The solver, for a wavenumber that is a number, or a field whose value can change."""
    names |= {"k": k, "lap": lambda field: names["dy"](names["dy"](field)) - k * k * field}
    problem = d3.EVP([names["phi"], *names["taus"]], eigenvalue=names["s"], namespace=names)
    for equation in equations:
        problem.add_equation(equation)
    return problem.build_solver(ncc_cutoff=1e-13, entry_cutoff=0)


def rightmost(solver: Any) -> complex:
    """The eigenvalue with the largest real part, of those that are no artefact of the tau method."""
    return max((complex(value) for value in solver.eigenvalues if abs(value) < 10), key=lambda value: value.real)


def leading(names: dict[str, Any], k: float, equations: list[str]) -> complex:
    solver = build(names, k, equations)
    solver.solve_dense(solver.subproblems[0])
    return rightmost(solver)


ORR_SOMMERFELD = [
    "(s + 1j*k*U)*lap(phi) - 1j*k*Uyy*phi - 1e-4*lap(lap(phi)) + tau = 0",
    *(f"{field}(y={wall}) = 0" for field in ("phi", "dy(phi)") for wall in (-1, 1)),
]


def orszag(size: int) -> complex:
    return leading(channel(size, 1, lambda y: 1 - y**2, 4), 1.0, ORR_SOMMERFELD)


def orszag_sweep(is_sparse: bool) -> list[complex]:
    names = channel(72, 1, lambda y: 1 - y**2, 4)
    k = names["s"].dist.Field()
    k["g"] = 0.6
    solver = build(names, k, ORR_SOMMERFELD)
    values: list[complex] = []
    for wavenumber in np.linspace(0.6, 1, 100):
        k["g"] = wavenumber
        if is_sparse and values:
            solver.solve_sparse(solver.subproblems[0], 1, values[-1], rebuild_matrices=True)
        else:
            solver.solve_dense(solver.subproblems[0], rebuild_matrices=True)
        values.append(rightmost(solver))
    return values


def rayleigh(size: int) -> complex:
    equation = "(s + 1j*k*U)*lap(phi) - 1j*k*Uyy*phi + tau = 0"
    return leading(channel(size, 2, np.sin, 2), 0.3, [equation, "phi(y=-2) = 0", "phi(y=2) = 0"])


def run(arguments: str) -> Any:
    command = [str(PROGRAM), *arguments.split(), "--threads", "1", "--json"]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def ours(flow: str) -> complex:
    row = run(f"spectrum {flow}")["eigenvalues"][0]
    return complex(row["re"], row["im"])


def our_sweep() -> list[complex]:
    points = run(f"sweep {POISEUILLE} --over wavenumber=0.6:1:100 --tolerance 1e-9")["points"]
    return [complex(row["re"], row["im"]) for row in (point["least_stable"] or point for point in points)]


def seconds(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def compare_sweeps() -> None:
    jobs: list[Callable[[], list[complex]]] = [our_sweep, partial(orszag_sweep, False), partial(orszag_sweep, True)]
    values, *peers = (job() for job in jobs)
    distance = max(abs(a - b) for peer in peers for a, b in zip(values, peer, strict=True))
    if distance > 1e-9:
        sys.exit(f"the sweeps differ by {distance:.0e}")
    turns = [[seconds(job) for job in jobs] for _ in range(3)]
    own, dense, sparse = (min(times) for times in zip(*turns, strict=True))
    print(f"sweep {POISEUILLE}\n  over 100 wavenumbers, Dedalus differs by at most {distance:.0e}")
    print(f"  eulerstab {own:.3f} s, Dedalus {dense:.2f} s dense and {sparse:.2f} s sparse", end=", ")
    print(f"ratio {min(dense, sparse) / own:.1f}")


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for flow, peer in [
        (f"{POISEUILLE} --wavenumber 1", orszag),
        ("--shear sin(y) --domain -2,2 --wavenumber 0.3", rayleigh),
    ]:
        value = ours(flow)
        size = next((size for size in SIZES if abs(peer(size) - value) <= 1e-8 * abs(value)), None)
        if size is None:
            sys.exit(f"{flow}: we have {value}, and Dedalus {peer(SIZES[-1])}")
        turns = [(seconds(partial(ours, flow)), seconds(partial(peer, size))) for _ in range(TURNS)]
        own, other = (min(times) for times in zip(*turns, strict=True))
        print(f"{flow}\n  λ = {value:.11f}, and Dedalus differs by {abs(peer(size) - value):.0e} with {size} modes")
        print(f"  eulerstab {1e3 * own:.1f} ms, Dedalus {1e3 * other:.1f} ms, ratio {other / own:.1f}")
    compare_sweeps()


if __name__ == "__main__":
    main()
