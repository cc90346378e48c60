"""Sets the working tree beside a git revision: the first build, and then the timed jobs.

    python benches/revision.py REVISION

Each builds into an empty target folder, after its downloads. The jobs take turns, and the least time
of each counts. Run it on an otherwise idle machine.
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TURNS = 5
COMMANDS = [
    "spectrum taylor-green --modes 400",
    "spectrum taylor-green --modes 1500",
    "spectrum sinh-poisson --modes 128",
    "spectrum taylor-green --method streamline",
    "growth taylor-green --sobolev 1 --time 1 --modes 256",
    "growth taylor-green --sobolev 1 --time 1 --modes 128 --method rcg",
    "resolvent taylor-green --sobolev 0 --region 0.1,0.5,0,1",
]
STEPS = ["nonlinear 341", "nonlinear 682", "viscous 341", "hou-li 1600 3", "stencil 512 100", "fft 341"]


def build(tree: Path, target: Path) -> float:
    """The user and system time of `cargo build --release`, over all its processes."""
    subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=tree, check=True)
    command = ["cargo", "build", "--release", "--quiet", "--frozen", "--target-dir", str(target)]
    before = os.times()
    # A wrapper may be a cache, which would do the work elsewhere or not at all.
    subprocess.run(command, cwd=tree, env={**os.environ, "RUSTC_WRAPPER": ""}, check=True)
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def seconds(target: Path, job: str) -> float:
    """The time of a whole command, or of one step as `evolve` measures it."""
    start = time.perf_counter()
    program = target / "release" / ("evolve" if job in STEPS else "eulerstab")
    output = subprocess.run([str(program), *job.split()], check=True, capture_output=True, text=True).stdout
    return float(output.split()[0]) if job in STEPS else time.perf_counter() - start


def report(job: str, old: float, new: float) -> None:
    print(f"{job:70} {old:9.4g} {new:9.4g} {new / old:6.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("revision", help="the commit to compare with")
    revision = parser.parse_args().revision

    with tempfile.TemporaryDirectory() as folder:
        tree, old, new = Path(folder), Path(folder, "old"), Path(folder, "new")
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        print(f"{'seconds':70} {revision:>9} {'now':>9} {'ratio':>6}")
        report("the first build, in CPU time", build(tree, old), build(ROOT, new))
        for job in COMMANDS + STEPS:
            turns = [(seconds(old, job), seconds(new, job)) for _ in range(TURNS)]
            report(job, min(turn[0] for turn in turns), min(turn[1] for turn in turns))


if __name__ == "__main__":
    main()
