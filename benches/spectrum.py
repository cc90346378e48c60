"""Times `eulerstab spectrum taylor-green` beside SciPy, in one run.

    pip install scipy
    python3 benches/spectrum.py

Our figure is the whole command, search included. SciPy is given the answer to two decimals as its
shift, and only its factorisation and iteration are timed.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, eigs, splu

ROOT = Path(__file__).resolve().parent.parent
SHIFT = 0.14 + 0.59j
Modes = NDArray[np.int64]


class Run(NamedTuple):
    seconds: float
    gigabytes: float
    output: Any


def measure(command: list[str]) -> Run:
    """The wall time, peak memory and JSON output of a process."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = json.load(process.stdout)
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{command} failed")
    return Run(time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9, output)


def links(j1: Modes, j2: Modes) -> list[tuple[Modes, Modes, NDArray[np.float64]]]:
    """The four modes that L sends each mode to, with their weights."""
    square = j1**2 + j2**2
    factor = (square - 2) / (4 * square)
    steps = [(p1, p2) for p1 in (1, -1) for p2 in (1, -1)]
    return [(j1 + p1, j2 + p2, (p2 * j1 - p1 * j2) * factor) for p1, p2 in steps]


def whole_matrix(modes: int) -> sparse.csc_matrix:
    """L on every mode but the mean."""
    side = 2 * modes + 1
    j1, j2 = (axis.ravel() - modes for axis in np.indices((side, side)))
    keep = (j1 != 0) | (j2 != 0)
    matrix = sparse.csc_matrix((side * side, side * side))
    for k1, k2, weight in links(j1[keep], j2[keep]):
        inside = np.maximum(abs(k1), abs(k2)) <= modes
        place = ((k1 + modes) * side + k2 + modes)[inside], np.flatnonzero(keep)[inside]
        matrix += sparse.csc_matrix((weight[inside], place), matrix.shape)
    return matrix[keep][:, keep].astype(complex)


def sector_matrix(modes: int) -> sparse.csc_matrix:
    """L on the span of sin(ax) cos(by) + i cos(bx) sin(ay), for a odd and b even."""
    shape = ((modes + 1) // 2, modes // 2 + 1)
    row, column = (axis.ravel() for axis in np.indices(shape))
    matrix = sparse.csc_matrix((row.size, row.size), dtype=complex)
    for k1, k2, weight in links(2 * row + 1, 2 * column):
        # The image has k1 even and k2 odd: a quarter turn brings it back, for a factor of i.
        inside = np.maximum(abs(k1), abs(k2)) <= modes
        target = (abs(k2) - 1) // 2 * shape[1] + abs(k1) // 2
        # A mode on the axis has half as many images as the others.
        images = np.where(k1 == 0, 2.0, 1.0) / np.where(column == 0, 2.0, 1.0)
        entries = 1j * np.sign(k2) * weight * images
        matrix += sparse.csc_matrix((entries[inside], (target[inside], np.flatnonzero(inside))), matrix.shape)
    return matrix


def sector_sign() -> float:
    """The sign of Im λ in that sector, which a small one tells."""
    small = np.linalg.eigvals(sector_matrix(32).toarray())
    return float(np.sign(small[small.real.argmax()].imag))


def scipy_eigenvalue(kind: str, modes: int) -> None:
    matrix = {"whole": whole_matrix, "sector": sector_matrix}[kind](modes)
    shift = complex(SHIFT.real, sector_sign() * SHIFT.imag)
    start = time.perf_counter()
    factors = splu((matrix - shift * sparse.identity(matrix.shape[0])).tocsc())
    inverse = LinearOperator(matrix.shape, factors.solve, dtype=complex)
    value = eigs(matrix, k=1, sigma=shift, OPinv=inverse, tol=1e-10)[0][0]
    print(json.dumps({"seconds": time.perf_counter() - start, "re": value.real, "im": abs(value.imag)}))


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    binary = str(ROOT / "target/release/eulerstab")
    print("    K  eulerstab          SciPy                      ratio  difference in λ")
    for modes, kind, repeats in [(400, "whole", 5), (1500, "sector", 3), (3000, None, 1)]:
        command = [binary, "spectrum", "taylor-green", "--modes", str(modes), "--json"]
        runs = sorted((measure(command) for _ in range(repeats)), key=lambda run: run.seconds)
        ours = runs[repeats // 2]
        line = f"{modes:5}  {ours.seconds:5.2f} s {ours.gigabytes:5.2f} GB"
        if kind is not None:
            peer = measure([sys.executable, __file__, kind, str(modes)])
            seconds, found = peer.output["seconds"], ours.output["eigenvalues"][0]
            difference = np.hypot(*(found[part] - peer.output[part] for part in ("re", "im")))
            line += f"  {seconds:5.1f} s {peer.gigabytes:5.2f} GB ({kind:6})"
            line += f"  {seconds / ours.seconds:5.1f}  {difference:.0e}"
        print(line, flush=True)


if __name__ == "__main__":
    if len(sys.argv) == 3:
        scipy_eigenvalue(sys.argv[1], int(sys.argv[2]))
    else:
        main()
