"""Times three spectra beside SLEPc with MUMPS, in one run.

    apt-get install python3-slepc4py-complex python3-scipy
    /usr/bin/python3 benches/slepc.py

Our figure is the whole command, search included. SLEPc is given the reduced matrix, and each answer
to two decimals as a shift. Only its solves are timed.
"""

import glob
import importlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from spectrum import ROOT, measure, sector_matrix, sector_sign

SETTINGS = "-st_type sinvert -eps_ncv 12 -eps_tol 1e-10 -st_pc_type lu -st_pc_factor_mat_solver_type mumps"
MUMPS = "-st_mat_mumps_icntl_7 2 -st_mat_mumps_icntl_14 100 -st_mat_mumps_cntl_1 0"
# ψ = Σ a cos(p·x + φ), as (a, p₁, p₂, φ).
WAVES = [(1.0, 1, 2, 0.0), (0.7, 2, -1, 0.4 - np.pi / 2), (0.45, 2, 1, -1.0)]


def taylor_green(modes: int, viscosity: float) -> sparse.csr_matrix:
    """The sector whose unstable eigenvalue lies above the real axis."""
    row, column = (axis.ravel() for axis in np.indices(((modes + 1) // 2, modes // 2 + 1)))
    damping = sparse.diags(viscosity * ((2 * row + 1) ** 2 + (2 * column) ** 2))
    return sparse.csr_matrix(sector_sign() * sector_matrix(modes) - damping)


def three_waves(modes: int) -> sparse.csr_matrix:
    """L on every mode, of which the mean is idle."""
    side = 2 * modes + 1
    j1, j2 = (axis.ravel() - modes for axis in np.indices((side, side)))
    matrix = sparse.csr_matrix((side * side, side * side)).astype(np.complex128)
    for a, p1, p2, phase in [(a, s * p1, s * p2, s * phase) for a, p1, p2, phase in WAVES for s in (1, -1)]:
        source = np.flatnonzero((np.maximum(abs(j1 + p1), abs(j2 + p2)) <= modes) & (j1**2 + j2**2 > 0))
        k1, k2 = j1[source], j2[source]
        entries = a / 2 * np.exp(1j * phase) * (p1 * k2 - p2 * k1) * (1 - (p1**2 + p2**2) / (k1**2 + k2**2))
        matrix = matrix + sparse.csr_matrix((entries, (source + p1 * side + p2, source)), matrix.shape)
    return matrix


JOBS: dict[str, Callable[[], sparse.csr_matrix]] = {
    "taylor-green --modes 1500": partial(taylor_green, 1500, 0.0),
    "taylor-green --modes 1500 --viscosity 2e-4": partial(taylor_green, 1500, 2e-4),
    "--psi cos(x+2y)+0.7sin(2x-y+0.4)+0.45cos(2x+y-1) --modes 200": partial(three_waves, 200),
}


def solve(job: str, answers: list[complex]) -> None:
    # Debian keeps its complex build out of Python's path.
    sys.path += glob.glob("/usr/lib/*cdir/*/*-complex/lib/python3/dist-packages")
    importlib.import_module("slepc4py").init(["slepc", *SETTINGS.split(), *MUMPS.split()])
    petsc, slepc = (importlib.import_module(name) for name in ("petsc4py.PETSc", "slepc4py.SLEPc"))
    matrix = JOBS[job]()
    operator = petsc.Mat().createAIJ(matrix.shape, csr=(matrix.indptr, matrix.indices, matrix.data))
    seconds, difference = 0.0, 0.0
    for answer in answers:
        solver = slepc.EPS().create()
        solver.setOperators(operator)
        solver.setTarget(np.round(answer, 2))
        solver.setFromOptions()
        start = time.perf_counter()
        solver.solve()
        seconds += time.perf_counter() - start
        difference = max(difference, abs(solver.getEigenvalue(0) - answer))
        solver.destroy()
    print(json.dumps({"seconds": seconds, "difference": difference}))


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    for job in JOBS:
        runs = [measure([str(ROOT / "target/release/eulerstab"), "spectrum", *job.split(), "--json"]) for _ in range(3)]
        ours = sorted(runs, key=lambda run: run.seconds)[1]
        answers = [str(complex(value["re"], value["im"])) for value in ours.output["eigenvalues"] if value["im"] > 0]
        peer = measure([sys.executable, __file__, job, *answers])
        seconds, difference = peer.output["seconds"], peer.output["difference"]
        if difference > 1e-8:
            sys.exit(f"SLEPc's eigenvalues for {job} are {difference:.0e} from ours")
        times = f"{ours.seconds:.2f} s {ours.gigabytes:.2f} GB, SLEPc {seconds:.1f} s {peer.gigabytes:.2f} GB"
        print(f"{job}\n    {times}, ratio {seconds / ours.seconds:.1f}, difference {difference:.0e}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        solve(sys.argv[1], [complex(answer) for answer in sys.argv[2:]])
    else:
        main()
