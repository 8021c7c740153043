"""Checks arguments, and gives them the forms that the native module takes."""

import datetime
import decimal
import math
import numbers
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]
Names: TypeAlias = str | Iterable[str]
Size: TypeAlias = str | tuple[int, int]
Seconds: TypeAlias = float | datetime.timedelta

LARGEST = 2**63 - 1
LONGEST = 10**12
# The most decimals that a time may have.
PLACES = 9


def refuse(argument: str, wanted: str, value: object) -> InputError:
    return InputError(f"{argument}: it must be {wanted}, and is {repr(value)[:80]}")


def whole(argument: str, value: Any, least: int = 0, most: int = LARGEST) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise refuse(argument, f"a whole number from {least}", value)
    if int(value) > most:
        raise refuse(argument, f"at most {most}", value)
    return int(value)


def number(argument: str, value: Any) -> int | float:
    """A finite number, without the rounding error of a sum such as 0.1 + 0.2."""
    if isinstance(value, np.timedelta64):
        raise refuse(argument, "a number", value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        if abs(int(value)) > LARGEST:
            raise refuse(argument, f"at most {LARGEST}", value)
        return int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real | decimal.Decimal):
        raise refuse(argument, "a number", value)
    if not math.isfinite(value):
        raise refuse(argument, "finite", value)
    return round(as_float(value), PLACES)


def length(argument: str, value: Any) -> int | float:
    """A duration, or a time from the start."""
    if not 0 <= (time := number(argument, value)) <= LONGEST:
        raise refuse(argument, f"from 0 to {LONGEST}", value)
    return time


def as_float(value: Any) -> float:
    """NumPy's `float32(0.1)` is 0.1, as it prints, and not 0.10000000149."""
    return float(str(value)) if hasattr(value, "dtype") else float(value)


def seconds(argument: str, value: Any) -> float:
    is_span = isinstance(value, datetime.timedelta)
    span = float(value.total_seconds() if is_span else number(argument, value))
    if span <= 0:
        raise refuse(argument, "a number of seconds above 0", value)
    return span


def text(argument: str, value: object) -> str:
    if not isinstance(value, str) or value.encode(errors="replace").decode() != value:
        raise refuse(argument, "text", value)
    return value


def several(value: Any) -> list[Any]:
    """One thing or many, as a list."""
    if value is None:
        return []
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)
    return list(value) if is_many else [value]


def names(argument: str, value: Names | None) -> list[str]:
    return [text(argument, name) for name in several(value)]


def sizes(argument: str, value: Size | Iterable[Size] | None) -> list[str]:
    """Each as `JOBSxMACHINES`."""
    listed = several(value)
    if len(listed) == 2 and all(isinstance(part, numbers.Integral) for part in listed):
        listed = [listed]
    return [
        "x".join(map(str, size)) if isinstance(size, tuple | list) else text(argument, size)
        for size in listed
    ]


def moment(argument: str, value: object) -> str:
    """A local date and time, or text that the native module reads as one."""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]"))
    if isinstance(value, datetime.datetime):
        if value.tzinfo is not None:
            raise refuse(argument, "a local time without a time zone", value)
        return value.isoformat(timespec="seconds")
    return value.isoformat() if isinstance(value, datetime.date) else text(argument, value)


def path(argument: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise refuse(argument, "a path", value)
    return Path(value)


def ending(file: FilePath, *endings: str) -> str:
    """Which of these the name of a `file` to write has."""
    found = path("file", file).suffix.lower()
    if found not in endings:
        raise InputError(f"{file}: the name must end in {', '.join(endings)}")
    return found


def write(file: FilePath, content: str | bytes) -> None:
    """Replaces the file only once all of the content is written."""
    target = path("file", file)
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{file}: it cannot be written: {error.strerror}") from error
    finally:
        partial.unlink(missing_ok=True)
