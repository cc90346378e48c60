"""Measures time steps on MPI ranks beside one thread, counts their messages, and models a cluster.

    python benches/mpi.py [--quick] [--latency 2e-6] [--bandwidth 1e9]

It needs Open MPI, and keeps all traffic on this machine. Times are medians of their repeats. Run it
on an otherwise idle machine with at least two cores.
"""

import argparse
import json
import os
import subprocess
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
MPIRUN = "mpirun --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo".split()
# The paper's finest run: the Hou-Li filter on 4096² points.
PAPER_MODES, PAPER_GRID, PAPER_STEPS = 2047, 4096, 1e5
# Those of crates/eulerstab-kernels/src/pseudospectral/transpose.rs. `check_traffic` notices if they change.
GROUP, ROUND_BYTES, MESSAGE_BYTES = 8, 1 << 20, 64 << 10
TURNS = 9


class Step(NamedTuple):
    seconds: float
    grid: float
    messages: float
    bytes: float
    idle: float
    peak: float


def build() -> str:
    """Builds the timing binary in the default release profile and returns its path."""
    command = "cargo build --release --workspace --features mpi --bin ranks --message-format=json"
    output = subprocess.check_output(command.split(), cwd=ROOT, text=True)
    return next(filter(None, (json.loads(line).get("executable") for line in output.splitlines())))


def measure(binary: str, kernel: str, modes: int, repeats: int, ranks: int | None = None, threads: int = 1) -> Step:
    """A step on one-thread ranks, or with no MPI at all."""
    command = [binary, kernel, str(modes), str(repeats)]
    if ranks:
        as_root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        command = [*MPIRUN, *as_root, "-n", str(ranks), *command]
    environment = {**os.environ, "RAYON_NUM_THREADS": str(threads)}
    return Step(*map(float, subprocess.check_output(command, env=environment, text=True).split()))


def groups(count: int, ranks: int) -> list[int]:
    """How many groups of eight rows each rank holds."""
    starts = [-(-(-(-count // GROUP)) * rank // ranks) for rank in range(ranks + 1)]
    return [end - start for start, end in zip(starts, starts[1:])]


def traffic(modes: int, grid: int, ranks: int) -> tuple[int, int]:
    """The most messages and bytes that any rank sends in a nonlinear step, for K + 1 divisible by 8.

    Each of the four stages lends every other rank a block of the lines, and returns its own loans.
    """
    rows, columns = groups(modes + 1, ranks), groups(grid, ranks)
    block = 2 * GROUP * GROUP * 16
    round_bytes = max(ROUND_BYTES, MESSAGE_BYTES * ranks)
    piece = -(-max(round_bytes * GROUP // (sum(rows) * block), 1) // GROUP)
    messages, sent = [], []
    for me in range(ranks):
        loans = [pair for other in range(ranks) if other != me for pair in [(me, other), (other, me)]]
        messages.append(4 * sum(-(-columns[to] // piece) for owner, to in loans if rows[owner]))
        sent.append(4 * sum(rows[owner] * columns[to] * block for owner, to in loans))
    return max(messages), max(sent)


def compare(binary: str, modes: int, repeats: int) -> None:
    # The three take turns, so that a change in the machine's speed touches them alike.
    settings = [(None, 1), (None, 2), (2, 1)]
    turns = [[measure(binary, "nonlinear", modes, repeats, *setting) for setting in settings] for _ in range(TURNS)]
    one, threads, two = (sorted(steps)[TURNS // 2] for steps in zip(*turns))
    print(f"nonlinear, K = {modes} ({one.grid:.0f}²): one thread takes {1e3 * one.seconds:.1f} ms")
    print(f"  two ranks are {one.seconds / two.seconds:.2f} times faster;", end=" ")
    print(f"two threads {one.seconds / threads.seconds:.2f}")
    print(f"  a rank peaks at {two.peak / 1e6:.0f} of {one.peak / 1e6:.0f} MB,", end=" ")
    print(f"or {two.peak / one.peak:.0%};", end=" ")
    print(f"{(two.peak - two.idle) / (one.peak - one.idle):.0%} beyond what it has at its start")


def check_traffic(binary: str, modes: int, sizes: list[int]) -> None:
    print(f"\nSent by the busiest rank in a step at K = {modes}, measured:")
    for ranks in sizes:
        step, linear = (measure(binary, kernel, modes, 3, ranks) for kernel in ("hou-li", "linear"))
        print(f"  {ranks:2} ranks: Hou-Li {step.messages:.0f} messages, {step.bytes:.0f} bytes;", end=" ")
        print(f"linear {linear.messages:.0f} messages, {linear.bytes:.0f} bytes")
        if (step.messages, step.bytes) != traffic(modes, int(step.grid), ranks):
            raise SystemExit("the model's counts differ from these")


def model(serial: float, latency: float, bandwidth: float) -> None:
    """Time = arithmetic / useful ranks + messages × latency + bytes / bandwidth, with no overlap."""
    print(f"\nA MODEL of {PAPER_STEPS:.0e} steps on {PAPER_GRID}² points, from {serial:.2f} s a step on one core,")
    print(f"{1e6 * latency:g} µs a message and {bandwidth / 1e9:g} GB/s for each rank:")
    print("  ranks  messages      MB  ms a step  hours")
    for ranks in (16, 32, 64, 128, 256, 512, 1024):
        messages, sent = traffic(PAPER_MODES, PAPER_GRID, ranks)
        # The passes along y and along x cost about the same.
        shares = (groups(count, ranks) for count in (PAPER_MODES + 1, PAPER_GRID))
        arithmetic = serial * sum(max(share) / sum(share) for share in shares) / 2
        seconds = arithmetic + messages * latency + sent / bandwidth
        hours = PAPER_STEPS * seconds / 3600
        print(f"  {ranks:5}  {messages:8}  {sent / 1e6:6.1f}  {1e3 * seconds:9.0f}  {hours:5.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="small grids, to check the script")
    parser.add_argument("--latency", type=float, default=2e-6, help="seconds for a message")
    parser.add_argument("--bandwidth", type=float, default=1e9, help="bytes a second for each rank")
    options = parser.parse_args()
    binary = build()

    for modes in [85] if options.quick else [341, 682]:
        compare(binary, modes, 9)
    modes = 255 if options.quick else PAPER_MODES
    check_traffic(binary, modes, [2, 3, 4] if options.quick else [2, 3, 4, 16])
    step = measure(binary, "hou-li", modes, 5)
    model(step.seconds * (PAPER_GRID / step.grid) ** 2, options.latency, options.bandwidth)


if __name__ == "__main__":
    main()
