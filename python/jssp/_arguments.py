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

# The native module's integers have 64 bits and a sign.
LARGEST = 2**63 - 1
LONGEST_DURATION = 10**12
MOST_DECIMALS = 9


def refusal(argument: str, wanted: str, value: object) -> InputError:
    """The error for an argument whose value is not what is `wanted`."""
    return InputError(f"{argument}: it must be {wanted}, and is {repr(value)[:80]}")


def integer(argument: str, value: Any, least: int = 0, most: int = LARGEST) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise refusal(argument, f"a whole number from {least}", value)
    if int(value) > most:
        raise refusal(argument, f"at most {most}", value)
    return int(value)


def number(argument: str, value: Any) -> int | float:
    """A finite number, without the rounding error of a sum such as 0.1 + 0.2."""
    # Both count as integers, but nobody means them as numbers.
    if isinstance(value, bool | np.timedelta64):
        raise refusal(argument, "a number", value)
    if isinstance(value, numbers.Integral):
        if abs(int(value)) > LARGEST:
            raise refusal(argument, f"at most {LARGEST}", value)
        return int(value)
    if not isinstance(value, numbers.Real | decimal.Decimal):
        raise refusal(argument, "a number", value)
    if not math.isfinite(value):
        raise refusal(argument, "finite", value)
    return round(as_float(value), MOST_DECIMALS)


def duration(argument: str, value: Any) -> int | float:
    """A duration, or a time from the start."""
    time = number(argument, value)
    if not 0 <= time <= LONGEST_DURATION:
        raise refusal(argument, f"from 0 to {LONGEST_DURATION}", value)
    return time


def as_float(value: Any) -> float:
    """NumPy's `float32(0.1)` is 0.1, as it prints, and not 0.10000000149."""
    return float(str(value)) if hasattr(value, "dtype") else float(value)


def seconds(argument: str, value: Any) -> float:
    if isinstance(value, datetime.timedelta):
        span = value.total_seconds()
    else:
        span = float(number(argument, value))
    if span <= 0:
        raise refusal(argument, "a number of seconds above 0", value)
    return span


def text(argument: str, value: object) -> str:
    """A string that UTF-8 can encode, so one with no lone surrogate."""
    if not isinstance(value, str) or value.encode(errors="replace").decode() != value:
        raise refusal(argument, "text", value)
    return value


def as_list(value: Any) -> list[Any]:
    """One thing or many, as a list."""
    if value is None:
        return []
    is_many = isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)
    return list(value) if is_many else [value]


def names(argument: str, value: Names | None) -> list[str]:
    return [text(argument, name) for name in as_list(value)]


def sizes(argument: str, value: Size | Iterable[Size] | None) -> list[str]:
    """Each as `JOBSxMACHINES`."""
    listed = as_list(value)
    is_one_pair = len(listed) == 2 and all(isinstance(part, numbers.Integral) for part in listed)
    if is_one_pair:
        listed = [listed]
    written = []
    for size in listed:
        if isinstance(size, tuple | list):
            written.append("x".join(str(part) for part in size))
        else:
            written.append(text(argument, size))
    return written


def moment(argument: str, value: object) -> str:
    """A local date and time, or text that the native module reads as one."""
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[s]"))
    if isinstance(value, datetime.datetime):
        if value.tzinfo is not None:
            raise refusal(argument, "a local time without a time zone", value)
        return value.isoformat(timespec="seconds")
    if isinstance(value, datetime.date):
        return value.isoformat()
    return text(argument, value)


def path(argument: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise refusal(argument, "a path", value)
    return Path(value)


def extension(file: FilePath, *extensions: str) -> str:
    """The extension of a file that is to be written, which must be one of these."""
    found = path("file", file).suffix.lower()
    if found not in extensions:
        raise InputError(f"{file}: the name must end in {', '.join(extensions)}")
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
