"""Times eulerstab's time steps beside fluidsim and FFTW, in one run, and prints the ratios.

    pip install fluidsim fluidfft-fftw pyfftw
    python benches/evolve.py [--threads 2] [--quick]

Every figure is the median of its repeats. Run it on an otherwise idle machine.
"""

import argparse
import contextlib
import io
import json
import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def build() -> str:
    """Builds the timing binary in the default release profile and returns its path."""
    command = ["cargo", "build", "--release", "--workspace", "--bin", "evolve"]
    output = subprocess.check_output([*command, "--message-format=json"], cwd=ROOT, text=True)
    return next(filter(None, (json.loads(line).get("executable") for line in output.splitlines())))


def time_eulerstab(binary: str, kernel: str, modes: int, repeats: int, threads: int) -> tuple[float, int, int]:
    """Returns the seconds of a step, the grid, and the peak memory in bytes."""
    environment = {**os.environ, "RAYON_NUM_THREADS": str(threads)}
    command = [binary, kernel, str(modes), str(repeats)]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{' '.join(command)} failed")
    _, median, grid = output.split()
    return float(median), int(grid), usage.ru_maxrss * 1024


def median_seconds(action: Callable[[], object], repeats: int) -> float:
    action()
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def time_fluidsim(grid: int, repeats: int) -> tuple[float, str]:
    """One RK4 step of ns2d with 2/3 dealiasing, without its output or its choice of step."""
    from fluidsim.solvers.ns2d.solver import Simul

    params = Simul.create_default_params()
    params.oper.nx = params.oper.ny = grid
    params.init_fields.type = "noise"
    params.time_stepping.type_time_scheme = "RK4"
    params.time_stepping.USE_CFL = False
    params.time_stepping.deltat0 = 1e-4
    params.output.HAS_TO_SAVE = False
    with contextlib.redirect_stdout(io.StringIO()):
        simulation = Simul(params)
    seconds = median_seconds(simulation.time_stepping.one_time_step_computation, repeats)
    return seconds, simulation.oper.type_fft


def time_fftw(grid: int, repeats: int, threads: int) -> float:
    """The 16 real transforms of a linear pseudospectral RK4 step, from measured plans."""
    import pyfftw

    values = pyfftw.zeros_aligned((grid, grid), dtype="float64")
    modes = pyfftw.zeros_aligned((grid, grid // 2 + 1), dtype="complex128")
    forward = pyfftw.FFTW(values, modes, axes=(0, 1), threads=threads)
    backward = pyfftw.FFTW(modes, values, axes=(0, 1), direction="FFTW_BACKWARD", threads=threads)
    values[:], modes[:] = 0, 0

    def transforms() -> None:
        for _ in range(8):
            forward.execute()
            backward.execute()

    return median_seconds(transforms, repeats)


def compare(label: str, ours: float, rival: str, theirs: float) -> None:
    print(f"{label:40} {1e3 * ours:8.2f} ms   {rival} {1e3 * theirs:.1f} ms   {theirs / ours:.1f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--quick", action="store_true", help="small grids, to check the script")
    options = parser.parse_args()
    nonlinear, linear, largest = ([42], 64, 100) if options.quick else ([341, 682], 512, 1600)
    counts = sorted({1, options.threads})
    binary = build()

    seconds, grid, peak = time_eulerstab(binary, "hou-li", largest, 3, options.threads)
    print(f"Hou-Li step, K = {largest} ({grid}²): {1e3 * seconds:.0f} ms, {peak / 1e9:.2f} GB")

    for modes in nonlinear:
        ours = {count: time_eulerstab(binary, "nonlinear", modes, 30, count) for count in counts}
        theirs, backend = time_fluidsim(ours[1][1], 7)
        for count, (seconds, grid, _) in ours.items():
            label = f"nonlinear, K = {modes} ({grid}²), {count} thread(s)"
            compare(label, seconds, f"fluidsim ({backend})", theirs)

    theirs = float("inf")
    for count in counts:
        seconds, _, _ = time_eulerstab(binary, "stencil", linear, 200, count)
        # Threads can slow FFTW down, so it gets its best time on up to this many.
        theirs = min(theirs, time_fftw(2 * linear, 15, count))
        compare(f"linear, K = {linear}, {count} thread(s)", seconds, "16 FFTW transforms", theirs)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FLUIDSIM_PATH"] = os.environ["FLUIDDYN_PATH_SCRATCH"] = scratch
        main()
