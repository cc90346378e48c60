"""Waiting for the library's threads, with notes, progress and Ctrl-C."""

import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from ._inputs import Guarded
from ._keywords import reword
from ._native import Work
from ._options import Progress

T = TypeVar("T")

_TICK_MILLISECONDS = 50
_GRACE_MILLISECONDS = 500
_QUIET_SECONDS = 2


class Note(UserWarning):
    """Something to know about a call, such as a resolution that was chosen or noise that was cut."""


def attend(start: Callable[[], "Work[T]"], functions: Sequence[Guarded], progress: Progress = False) -> T:
    """Starts some work that may call the user's `functions`, and waits for its result."""
    for function in functions:
        function.error = None
    with _reworded():
        work = start()
    try:
        with _display(progress) as show:
            is_done = False
            while not is_done:
                is_done = work.wait(_TICK_MILLISECONDS)
                for function in functions:
                    if function.error is not None:
                        raise function.error
                notes, latest = work.news()
                for note in notes:
                    warnings.warn(reword(note), Note, stacklevel=_caller())
                if latest:
                    show(*latest)
    except BaseException as error:
        work.stop()
        for function in functions:
            function.error = error
        # That is time for a checkpoint. A longer step ends in the background.
        work.wait(_GRACE_MILLISECONDS)
        raise
    with _reworded():
        return work.result()


@contextmanager
def _reworded() -> Iterator[None]:
    try:
        yield
    except (ValueError, RuntimeError) as error:
        raise type(error)(reword(str(error))) from None


def _caller() -> int:
    """The `stacklevel` of the first frame outside this package."""
    packages = (frame.f_globals.get("__package__") for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return next((level for level, package in enumerate(packages, 1) if package != __package__), 1)


@contextmanager
def _display(progress: Progress) -> Iterator[Callable[[str, float | None], object]]:
    """The user's own display, or a line on standard error that is wiped at the end."""
    if callable(progress):
        yield progress
        return
    due, width = time.monotonic(), 0
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        due += _QUIET_SECONDS

    def show(status: str, share: float | None) -> None:
        nonlocal width
        if progress and time.monotonic() >= due:
            line = status if share is None else f"[{'#' * round(20 * share):20}] {status}"
            width = max(width, len(line))
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
