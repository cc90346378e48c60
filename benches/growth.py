"""Times `eulerstab growth taylor-green --sobolev 1 --time 1` beside SciPy, Pymanopt and NumPy.

    pip install scipy pymanopt
    python3 benches/growth.py            # K = 128 and 512
    python3 benches/growth.py 16 32      # any other two

Our figure is the whole command, which finds the global optimum. For the others only the iteration
is timed, and the Chebyshev program is told which one sector to search.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, eigsh, expm_multiply
from scipy.special import jv
from spectrum import ROOT, links, measure, whole_matrix

Vector = NDArray[np.float64]
Solve = Callable[[Vector], Vector]
# The relative residual at which eulerstab stops too.
TOLERANCE = 1e-6


def in_h1(matrix: sparse.spmatrix, squares: Vector) -> sparse.csr_matrix:
    """The matrix in coordinates whose Euclidean norm is the H¹ norm."""
    scale = np.sqrt(1.0 + squares)
    return (sparse.diags(scale) @ matrix @ sparse.diags(1 / scale)).tocsr()


def whole_solves(modes: int) -> tuple[int, Solve, Solve]:
    """exp(L) and its adjoint on every mode, by SciPy."""
    squares = ((np.indices((2 * modes + 1,) * 2) - modes) ** 2).sum(axis=0).ravel()
    matrix = in_h1(whole_matrix(modes).real, squares[squares > 0])
    adjoint = matrix.T.tocsr()
    return matrix.shape[0], lambda x: expm_multiply(matrix, x), lambda x: expm_multiply(adjoint, x)


def sector_solves(modes: int) -> tuple[int, Solve, Solve]:
    """The same by a Chebyshev series, on the sector of cos y.

    That is the span of cos(ax) cos(by) for a even and b odd, and of sin(ax) sin(by) for a odd and
    b even.
    """
    a, b = (axis.ravel() for axis in np.indices((modes + 1, modes + 1)))
    keep = ((a + b) % 2 == 1) & (b > 0)
    a, b, index = a[keep], b[keep], np.cumsum(keep) - 1
    matrix = sparse.csr_matrix((a.size, a.size))
    for k1, k2, weight in links(a, b):
        inside = (np.maximum(abs(k1), abs(k2)) <= modes) & (k2 > 0)
        # A sine changes sign in the mirror, and a mode on the axis has half as many images.
        entries = weight * np.where(k1 < 0, -1, 1) * np.sqrt((1 + (k1 == 0)) / (1 + (a == 0)))
        place = index[(abs(k1) * (modes + 1) + k2)[inside]], np.flatnonzero(inside)
        matrix += sparse.csr_matrix((entries[inside], place), matrix.shape)
    radius = 1.02 * modes + 2
    doubled = in_h1(matrix, a**2 + b**2) * (2 / radius)
    bessel = jv(np.arange(int(radius + 12 * radius ** (1 / 3))), radius)

    def series(doubled: sparse.csr_matrix) -> Solve:
        def solve(x: Vector) -> Vector:
            previous, current = x, doubled @ x / 2
            total = bessel[0] / 2 * x + bessel[1] * current
            for coefficient in bessel[2:]:
                previous, current = current, doubled @ current + previous
                total += coefficient * current
            return 2 * total

        return solve

    return a.size, series(doubled), series(doubled.T.tocsr())


def lanczos(size: int, forward: Solve, backward: Solve) -> float:
    gram = LinearOperator((size, size), lambda x: backward(forward(x)), dtype=float)
    start = np.random.default_rng(0).standard_normal(size)
    return float(eigsh(gram, k=1, which="LA", v0=start, tol=TOLERANCE)[0][0])


def conjugate_gradients(size: int, forward: Solve, backward: Solve) -> float:
    import pymanopt

    sphere = pymanopt.manifolds.Sphere(size)
    last: dict[bytes, Vector] = {}

    def image(x: Vector) -> Vector:
        """The cost and the gradient at one point share their forward solve."""
        if x.tobytes() not in last:
            last.clear()
            last[x.tobytes()] = forward(x)
        return last[x.tobytes()]

    cost = pymanopt.function.numpy(sphere)(lambda x: -image(x) @ image(x))
    gradient = pymanopt.function.numpy(sphere)(lambda x: -2 * backward(image(x)))
    # This stops at a larger error in the gain than eulerstab does, as the last column shows.
    optimiser = pymanopt.optimizers.ConjugateGradient(min_gradient_norm=1e-3, max_time=3600, verbosity=0)
    start = np.random.default_rng(0).standard_normal(size)
    problem = pymanopt.Problem(sphere, cost, euclidean_gradient=gradient)
    return -float(optimiser.run(problem, initial_point=start / np.linalg.norm(start)).cost)


PEERS = {
    "eigsh over expm_multiply": (whole_solves, lanczos),
    "Pymanopt over expm_multiply": (whole_solves, conjugate_gradients),
    "Chebyshev in one sector": (sector_solves, lanczos),
}


def run_peer(name: str, modes: int) -> None:
    prepare, maximise = PEERS[name]
    solves = prepare(modes)
    start = time.perf_counter()
    gain = maximise(*solves)
    print(json.dumps({"seconds": time.perf_counter() - start, "gain": gain}))


def main(coarse: int = 128, fine: int = 512) -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    command = [str(ROOT / "target/release/eulerstab"), "growth", "taylor-green", "--json"]
    command += ["--sobolev", "1", "--time", "1"]
    scipy, pymanopt, chebyshev = PEERS
    print("    K  method   eulerstab          peer                                          ratio  difference")
    for modes, method, peer, repeats in [
        (coarse, "lanczos", scipy, 5),
        (coarse, "rcg", pymanopt, 5),
        (fine, "lanczos", chebyshev, 1),
    ]:
        runs = [measure([*command, "--modes", str(modes), "--method", method]) for _ in range(repeats)]
        ours = sorted(runs, key=lambda run: run.seconds)[repeats // 2]
        theirs = measure([sys.executable, __file__, "--peer", peer, str(modes)])
        seconds, difference = theirs.output["seconds"], theirs.output["gain"] / ours.output["gain"] - 1
        line = f"{modes:5}  {method:7}  {ours.seconds:5.2f} s {ours.gigabytes:5.2f} GB"
        line += f"  {seconds:6.1f} s {theirs.gigabytes:5.2f} GB {peer:27}"
        print(f"{line}  {seconds / ours.seconds:6.1f}  {difference:+.0e}", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        run_peer(sys.argv[2], int(sys.argv[3]))
    else:
        main(*map(int, sys.argv[1:]))
