"""From keywords to the flags of a command line, and from its messages back."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from numbers import Complex, Integral, Real

import numpy as np

from . import _native

_FLAG = re.compile(r"(')?(?<![\w/.-])--([a-z][a-z-]*)(?: <[^>]*>)?(?(1)')")


@cache
def known(command: str) -> dict[str, tuple[bool, str]]:
    """For each keyword of a command, whether its flag takes a value, and its help."""
    flags = (flag for flag in _native.flags(command) if flag[0] not in ("help", "json"))
    return {flag.replace("-", "_"): (takes_value, text) for flag, takes_value, text in flags}


def reword(message: str) -> str:
    """A message or a table of the command, with keywords in place of flags."""
    message = message.replace("(--json lists them)", "(`eigenvalues` has them)").replace("'[FLOW]'", "`flow`")
    message = re.sub(r"\n+(?:Usage:|For more information).*", "", message.removeprefix("error: "), flags=re.DOTALL)
    return _FLAG.sub(lambda flag: f"`{flag[2].replace('-', '_')}`", message)


def words(keyword: str, takes_value: bool, value: object) -> Iterator[str]:
    """The words of the command line that give a keyword its value."""
    flag = "--" + keyword.replace("_", "-")
    if not takes_value:
        if value not in (True, False):
            raise ValueError(f"`{keyword}` must be True or False, not {value!r}")
        yield from [flag] if value else []
    elif keyword == "over" and isinstance(value, Mapping):
        yield from (f"{flag}={name}={text(limits, ':')}" for name, limits in value.items())
    elif keyword == "over" and isinstance(value, list | tuple):
        yield from (f"{flag}={text(one)}" for one in value)
    else:
        yield f"{flag}={text(value)}"


def text(value: object, separator: str = ",") -> str:
    """A value as it would be typed, with every digit. The command refuses what makes no sense."""
    match value:
        case np.ndarray():
            return text(value.tolist(), separator)
        case str() | bool():
            return str(value)
        case os.PathLike():
            # A file called `x` is then not taken for a formula.
            return os.path.join(os.curdir, os.fsdecode(value))
        case Integral():
            return str(int(value))
        case Real():
            return repr(float(value))
        case Complex():
            return f"{complex(value).real!r}{complex(value).imag:+}i"
        case Sequence():
            return separator.join(map(text, value))
    return text(np.asarray(value), separator) if hasattr(value, "__array__") else repr(value)
