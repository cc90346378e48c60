"""Measures what a call from Python adds to the library's own time, and how soon Ctrl-C ends one.

    python benches/calls.py

It needs the package `eulerstab` and xarray.
"""

import signal
import tempfile
import threading
import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import eulerstab
import numpy as np
import xarray
from numpy.typing import ArrayLike


def milliseconds(call: Callable[[], object], repeats: int) -> float:
    return 1e3 * min(timeit.repeat(call, number=1, repeat=repeats))


def interruption(call: Callable[[], object]) -> str:
    """The time from Ctrl-C until the call returns, and until its threads are idle."""
    threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
    sent = time.monotonic() + 1
    try:
        call()
    except KeyboardInterrupt:
        returned, used = time.monotonic(), -1.0
        while time.process_time() - used > 0.005:
            used = time.process_time()
            time.sleep(0.05)
        return f"returns after {returned - sent:.2f} s, and is idle after {time.monotonic() - sent:.2f} s"
    raise RuntimeError("the call ended before the signal")


def main() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    warnings.simplefilter("ignore", eulerstab.Note)
    # The whole of so small a call bounds what Python adds to any.
    print(
        f"a whole spectrum at K = 1: {milliseconds(partial(eulerstab.spectrum, 'taylor-green', modes=1), 200):.2f} ms"
    )

    points = np.arange(2048) * 2 * np.pi / 2048
    psi = np.outer(np.cos(points), np.cos(points))
    print(f"one copy of 2048² samples: {milliseconds(psi.copy, 5):.0f} ms")
    with tempfile.TemporaryDirectory() as folder:
        labelled = xarray.DataArray(psi, {"y": points, "x": points}, name="psi")
        np.save(plain := Path(folder, "psi.npy"), psi)
        labelled.to_netcdf(netcdf := Path(folder, "psi.nc"), engine="scipy")
        fields: dict[str, Path | ArrayLike] = {".npy": plain, "array": psi, "NetCDF": netcdf, "DataArray": labelled}
        for name, field in fields.items():
            print(f"inspect from {name}: {milliseconds(partial(eulerstab.inspect, psi=field), 5):.0f} ms")

    for call in (
        partial(eulerstab.spectrum, "taylor-green", modes=1500),
        partial(eulerstab.growth, "taylor-green", modes=256, time=5, sobolev=0),
        partial(eulerstab.evolve, "taylor-green", modes=256, time=100, perturbation="cos(x + 2y)"),
    ):
        print(f"Ctrl-C in {call.func.__name__}: {interruption(call)}")


if __name__ == "__main__":
    main()
