"""Measures the CPU time of a first `cargo build --release`, at a git revision and in the working tree.

    python benches/build.py REVISION [-- CARGO_ARGUMENTS...]

Each builds into an empty target folder, after its downloads. Run it on an otherwise idle machine.
"""

import argparse
import os
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def cpu_seconds(tree: Path, arguments: list[str]) -> float:
    """The user and system time of the build, over all its processes."""
    subprocess.run(["cargo", "fetch", "--quiet", "--locked"], cwd=tree, check=True)
    with tempfile.TemporaryDirectory() as target:
        command = ["cargo", "build", "--release", "--quiet", "--frozen", "--target-dir", target, *arguments]
        before = os.times()
        # A wrapper may be a cache, which would do the work elsewhere or not at all.
        subprocess.run(command, cwd=tree, env={**os.environ, "RUSTC_WRAPPER": ""}, check=True)
        after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("revision", help="the commit to compare with")
    parser.add_argument("arguments", nargs="*", help="for cargo, such as -p eulerstab-space")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as tree:
        archive = subprocess.check_output(["git", "archive", options.revision], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", tree], input=archive, check=True)
        old = cpu_seconds(Path(tree), options.arguments)
    print(f"{options.revision:14} {old:6.1f} CPU seconds", flush=True)
    new = cpu_seconds(ROOT, options.arguments)
    print(f"{'working tree':14} {new:6.1f} CPU seconds")
    print(f"{'ratio':14} {new / old:6.2f}")


if __name__ == "__main__":
    main()
