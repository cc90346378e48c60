"""The eigenvalues of the flows themselves: their time, and whether their errors are honest.

    python benches/limit.py speed     the times, in units of the main job
    python benches/limit.py errors    each default run beside one with a hundredth of the tolerance
    python benches/limit.py digits    Taylor-Green's extrapolated eigenvalue as K doubles to 1024

It fails if a target is missed. Run `speed` on an otherwise idle machine.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAM = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "eulerstab"
UNIT = "taylor-green --modes 1500"
THREE_WAVES = "--psi cos(x+2y)+0.7sin(2x-y+0.4)+0.45cos(2x+y-1)"
# Each job with the units that it may take.
JOBS = {
    "taylor-green": 2,
    "sinh-poisson": 2,
    "cats-eyes": 2,
    "taylor-green:kx=1,ky=2": 2,
    THREE_WAVES: 10,
    "cats-eyes --tolerance 8e-8": 40,
}
MOST_BYTES = 4e9
SURVEY = [
    *(f"taylor-green:kx={kx},ky={ky}" for kx, ky in [(1, 1), (1, 2), (1, 3), (2, 3), (1, 1.5)]),
    *(f"cats-eyes:eps={eps}" for eps in (0.01, 0.1, 0.3, 0.6, 0.9995, 0.9999999995, 1)),
    *(f"sinh-poisson:peak={peak}" for peak in (0.3, 1, 1.5, 2, 2.3, 2.6, 3)),
    *(f"{flow} --bloch {shift}" for flow in ("taylor-green", "cats-eyes:n=1") for shift in ("0.5,0", "0.3,0.1")),
    "hexagonal",
    THREE_WAVES,
    # Random flows: of two waves, and then of four with no symmetry.
    *(f"shell:k2={k2},seed={seed}" for k2 in (2, 4, 8) for seed in range(3)),
    *(f"shell:k2={1 + seed % 2},seed={seed} --bloch 0.{seed},0.2" for seed in range(1, 10)),
    *(f"shell:k2=5,seed={seed}" for seed in range(12)),
]


@dataclass
class Run:
    """What one `spectrum` command gave and took."""

    values: list[complex]
    errors: list[float]
    above: float
    limit: tuple[complex, float] | None
    seconds: float
    peak_bytes: float


def spectrum(arguments: str) -> Run:
    start = time.perf_counter()
    command = [str(PROGRAM), "spectrum", *arguments.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        output = child.stdout.read() if child.stdout else b""
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"`spectrum {arguments}` failed")
    result = json.loads(output)
    values = [complex(row["re"], row["im"]) for row in result["eigenvalues"]]
    errors = [row["error"] for row in result["eigenvalues"]]
    above, row = (result["count"] or {}).get("above", math.inf), result.get("extrapolated")
    limit = (complex(row["re"], row["im"]), row["error"]) if row else None
    return Run(values, errors, above, limit, seconds, 1024.0 * usage.ru_maxrss)


def speed() -> bool:
    turns = [{job: spectrum(job) for job in [UNIT, *JOBS]} for _ in range(3)]
    best = {job: min((turn[job] for turn in turns), key=lambda run: run.seconds) for job in turns[0]}
    units = {job: run.seconds / best[UNIT].seconds for job, run in best.items()}
    for job, run in best.items():
        print(f"{job:52} {run.seconds:6.2f} s {units[job]:5.2f} units {run.peak_bytes / 1e9:5.2f} GB")
    return all(units[job] <= most and best[job].peak_bytes <= MOST_BYTES for job, most in JOBS.items())


def errors() -> bool:
    ratios: list[float] = []
    counts_agree = True
    for flow in SURVEY:
        run, fine = spectrum(flow), spectrum(f"{flow} --tolerance 1e-6")
        own = [min(abs(value - limit) for limit in fine.values) / error for value, error in zip(run.values, run.errors)]
        counts = [sum(value.real > max(run.above, fine.above) for value in one.values) for one in (run, fine)]
        counts_agree &= counts[0] == counts[1] and max(run.above, fine.above) < math.inf
        ratios += own
        print(f"{flow:52} counts {counts}, distance over error up to {max(own, default=0):.2f}", flush=True)
    median = sorted(ratios)[len(ratios) // 2]
    print(f"{len(SURVEY)} flows, {len(ratios)} eigenvalues: median {median:.2f}, greatest {max(ratios):.2f}")
    return counts_agree and max(ratios) < 3


def digits() -> bool:
    limits: list[tuple[complex, float]] = []
    for modes in (32 << doublings for doublings in range(6)):
        run = spectrum(f"taylor-green --method streamline --modes {modes}")
        if run.limit is None:
            return False
        limits.append(run.limit)
        value, (limit, error) = run.values[0], run.limit
        print(f"K = {modes:4} {value:.12f}, limit {limit:.12f} to {error:.1e}, {run.seconds:5.1f} s", flush=True)
    finest, least = limits[-1]
    return least < 1e-10 and all(abs(limit - finest) <= error for limit, error in limits)


def main() -> None:
    parts = {"speed": speed, "errors": errors, "digits": digits}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)
    if not part():
        sys.exit("a target is missed")


if __name__ == "__main__":
    main()
