"""Measures how the time and the memory of reading a field grow with its size.

    python benches/reading.py [--binary target/release/eulerstab] [--sizes 1024 3240]

It writes a Taylor-Green vortex in each format into a temporary folder, which takes up to 500 MB.
"""

import argparse
import math
import os
import subprocess
import tempfile
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def points(size: int) -> list[float]:
    return [math.tau * index / size for index in range(size)]


def rows(size: int) -> Iterator[tuple[float, list[float]]]:
    """Each y, with the vorticity along it."""
    waves = [math.cos(x) for x in points(size)]
    for y, height in zip(points(size), waves, strict=True):
        yield y, [height * wave for wave in waves]


def npy(size: int) -> Iterator[bytes]:
    header = repr({"descr": "=f8", "fortran_order": False, "shape": (size, size)}).ljust(117) + "\n"
    yield b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header.encode()
    for _, row in rows(size):
        yield array("d", row).tobytes()


def table(size: int) -> Iterator[bytes]:
    yield ("".join(f",{x:.9f}" for x in points(size)) + "\n").encode()
    for y, row in rows(size):
        yield (",".join(f"{value:.9f}" for value in [y, *row]) + "\n").encode()


def columns(size: int) -> Iterator[bytes]:
    yield b"x,y,omega\n"
    labels = [f"{x:.9f}" for x in points(size)]
    for y, (_, row) in zip(labels, rows(size), strict=True):
        yield "".join(f"{x},{y},{value:.9f}\n" for x, value in zip(labels, row, strict=True)).encode()


def measure(binary: Path, contents: Iterator[bytes]) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of inspecting a file."""
    with tempfile.NamedTemporaryFile() as file:
        file.writelines(contents)
        file.flush()
        command = [str(binary), "inspect", "--threads", "1", "--vorticity", file.name]
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        raise subprocess.CalledProcessError(child.returncode, command)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/eulerstab")
    parser.add_argument("--sizes", type=int, nargs=2, default=[1024, 3240], help="points along a side")
    options = parser.parse_args()

    writers: list[Callable[[int], Iterator[bytes]]] = [npy, table, columns]
    for writer in writers:
        (time, memory), (large_time, large_memory) = (measure(options.binary, writer(n)) for n in options.sizes)
        print(
            f"{writer.__name__:8} {time:6.2f} s and {large_time:6.2f} s ({large_time / time:4.1f} times), "
            f"{memory:5.0f} MB and {large_memory:5.0f} MB ({large_memory / memory:4.1f} times)",
            flush=True,
        )


if __name__ == "__main__":
    main()
