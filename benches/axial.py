"""Times a three-dimensional spectrum of Taylor-Green beside SciPy, in one run.

    pip install scipy
    python3 benches/axial.py

Our figure is the whole command, which searches every sector. SciPy is given the answer to two
decimals as its shift, and only its factorisation and iteration are timed, in real arithmetic. Its
matrix is built here in the toroidal and poloidal basis, which is not ours.
"""

import itertools
import json
import subprocess
import sys
import time

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigs, splu
from spectrum import ROOT, Modes, measure

MODES, AXIAL, VISCOSITY, SHIFT = 256, 2.5, 0.01, 0.05


def basis(j1: Modes, j2: Modes) -> NDArray[np.float64]:
    """The horizontal and the poloidal unit vector across each wavevector, indexed [which, axis, mode]."""
    angle, tilt = np.arctan2(j2, j1), np.arctan2(np.hypot(j1, j2), AXIAL)
    sin, cos = np.sin(angle), np.cos(angle)
    return np.array([[-sin, cos, 0 * sin], [cos * np.cos(tilt), sin * np.cos(tilt), -np.sin(tilt)]])


def place(j1: Modes, j2: Modes, which: int) -> Modes:
    return np.asarray(2 * ((j1 + MODES) * (2 * MODES + 1) + j2 + MODES) + which)


def whole_matrix() -> sparse.csc_matrix:
    """L on both components of every mode."""
    j1, j2 = (axis.ravel() - MODES for axis in np.indices((2 * MODES + 1,) * 2))
    matrix = sparse.diags(np.repeat(-VISCOSITY * (j1**2 + j2**2 + AXIAL**2), 2), format="csc")
    for p1, p2, source, target in itertools.product((1, -1), (1, -1), (0, 1), (0, 1)):
        inside = np.maximum(abs(j1 + p1), abs(j2 + p2)) <= MODES
        k1, k2 = j1[inside], j2[inside]
        u, e = basis(k1, k2)[source], basis(k1 + p1, k2 + p2)[target]
        advection = (p1 * k2 - p2 * k1) * (u * e).sum(axis=0)
        stretching = (p1 * u[0] + p2 * u[1]) * (p1 * e[1] - p2 * e[0])
        where = place(k1 + p1, k2 + p2, target), place(k1, k2, source)
        matrix = matrix + sparse.csc_matrix((-(advection + stretching) / 4, where), matrix.shape)
    return matrix


def sector_matrix() -> sparse.csc_matrix:
    """L on one of the two sectors that hold the answer: an eighth of the unknowns."""
    j1, j2 = (axis.ravel() for axis in np.indices((MODES + 1,) * 2))
    j1, j2 = j1[(j1 + j2) % 2 == 0], j2[(j1 + j2) % 2 == 0]
    shape = (2 * (2 * MODES + 1) ** 2, 2 * j1.size)
    span = sparse.csc_matrix(shape)
    for s1, s2, which in itertools.product((1, -1), (1, -1), (0, 1)):
        # The mirrors of the flow are half a period off the origin, and reverse the toroidal vector.
        # At j = 0 there is no direction to mirror.
        sign = s2 * (s1 * s2) ** (j1 + 1 - which) * np.where(j1 + j2 == 0, s1, 1)
        where = place(s1 * j1, s2 * j2, which), 2 * np.arange(j1.size) + which
        span = span + sparse.csc_matrix((sign.astype(float), where), shape)
    squares = np.asarray(span.power(2).sum(axis=0)).ravel()
    units = span[:, squares > 0] @ sparse.diags(squares[squares > 0] ** -0.5)
    return sparse.csc_matrix(units.T @ whole_matrix() @ units)


def scipy_eigenvalue(kind: str) -> None:
    matrix = {"whole": whole_matrix, "sector": sector_matrix}[kind]()
    start = time.perf_counter()
    factors = splu((matrix - SHIFT * sparse.identity(matrix.shape[0])).tocsc())
    inverse = LinearOperator(matrix.shape, factors.solve, dtype=float)
    value = eigs(matrix, k=1, sigma=SHIFT, OPinv=inverse, tol=1e-10)[0][0]
    print(json.dumps({"seconds": time.perf_counter() - start, "re": value.real}))


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    arguments = f"spectrum taylor-green --modes {MODES} --axial {AXIAL} --viscosity {VISCOSITY} --json"
    runs = [measure([str(ROOT / "target/release/eulerstab"), *arguments.split()]) for _ in range(3)]
    ours = sorted(runs, key=lambda run: run.seconds)[1]
    found = ours.output["eigenvalues"][0]["re"]
    print(f"eulerstab       {ours.seconds:5.1f} s {ours.gigabytes:5.2f} GB  λ = {found:.11f}")
    for kind in ("whole", "sector"):
        peer = measure([sys.executable, __file__, kind])
        seconds, difference = peer.output["seconds"], abs(peer.output["re"] - found)
        if difference > 1e-9:
            sys.exit(f"SciPy's {kind} matrix has another eigenvalue, {peer.output['re']}")
        ratio = f"ratio {seconds / ours.seconds:.1f}, difference {difference:.0e}"
        print(f"SciPy, {kind:7}  {seconds:5.1f} s {peer.gigabytes:5.2f} GB  {ratio}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        scipy_eigenvalue(sys.argv[1])
    else:
        main()
