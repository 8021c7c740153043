"""Files, DataFrames and rows as the native module takes them, and its tables as DataFrames."""

import datetime
import decimal
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from . import _arguments, _native
from .errors import InputError, InputNotFoundError

if TYPE_CHECKING:
    import pandas

# A date is its ISO text, and whether that has a time of day.
Cell: TypeAlias = float | str | tuple[str, bool] | None
Table: TypeAlias = tuple[list[str], list[list[Cell]]]
Input: TypeAlias = Path | tuple[str, bytes] | tuple[str, Table]
Rows: TypeAlias = "pandas.DataFrame | Iterable[Mapping[str, Any]] | Mapping[str, Iterable[Any]]"
Source: TypeAlias = "_arguments.FilePath | Rows"

# A whole number from here on is taken as text, since a float would not keep all its digits.
LEAST_INEXACT = 10**15


def _cell(place: str, value: Any) -> Cell:
    # By name, so that pandas need not be installed.
    type_name = type(value).__name__
    if value is None or type_name in ("NAType", "NaTType"):
        return None
    if isinstance(value, str):
        return _arguments.text(place, value)
    if type_name in ("datetime64", "timedelta64"):
        return _cell(place, value.astype(f"{type_name}[s]").item())
    is_huge = isinstance(value, numbers.Integral) and abs(int(value)) >= LEAST_INEXACT
    if is_huge or isinstance(value, bool):
        return str(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        return str(value) if math.isinf(value) else _arguments.as_float(value)
    if isinstance(value, datetime.date):
        return _arguments.moment(place, value), isinstance(value, datetime.datetime)
    if isinstance(value, datetime.timedelta):
        return f"{_arguments.number(place, value.total_seconds() / 60)} min"
    if isinstance(value, list | tuple):
        return "|".join(map(str, value))
    return str(value)


def _column(name: str, title: str, values: Iterable[Any]) -> list[Cell]:
    place = f"{name}: column `{title}`"
    cells = [_cell(place, value) for value in values]
    # pandas has no type for a date alone, so a column of midnights is taken as one of dates. A due
    # date then means the end of its day, as in a file.
    moments = [cell[0] for cell in cells if isinstance(cell, tuple)]
    if all(moment.endswith("T00:00:00") for moment in moments):
        return [_without_time_of_day(cell) for cell in cells]
    return cells


def _without_time_of_day(cell: Cell) -> Cell:
    if not isinstance(cell, tuple):
        return cell
    date, _, _ = cell[0].partition("T")
    return date, False


def _is_data_frame(value: object) -> bool:
    return hasattr(value, "iloc") and hasattr(value, "columns")


def _columns(name: str, rows: Any) -> list[tuple[Any, Any]]:
    """The title and the values of each column of a table, in any of its forms."""
    if _is_data_frame(rows):
        # An index that has a name is a column like the others.
        frame = rows.reset_index() if any(rows.index.names) else rows
        return [(title, column.array) for title, column in frame.items()]
    if isinstance(rows, Mapping):
        return [(title, _arguments.as_list(values)) for title, values in rows.items()]
    if isinstance(rows, Iterable) and not isinstance(rows, bytes):
        # A named tuple counts as a dictionary.
        listed = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
        if all(isinstance(row, Mapping) for row in listed):
            titles = dict.fromkeys(title for row in listed for title in row)
            return [(title, [row.get(title) for row in listed]) for title in titles]
        are_sequences = all(isinstance(row, list | tuple) for row in listed)
        if are_sequences and len({len(row) for row in listed}) == 1:
            return [(title, values) for title, *values in zip(*listed, strict=True)]
    wanted = "a path, a DataFrame, rows as dictionaries, or rows of one length below their titles"
    raise _arguments.refusal(name, wanted, rows)


def _load_file(path: Path) -> Input:
    try:
        content = _native.load(path)
    except InputError as error:
        if os.path.exists(path):
            raise
        raise InputNotFoundError(str(error)) from None
    # A built-in instance, such as `ta01`, has a name but no file.
    if content is None:
        return path
    printable_name = str(path).encode(errors="replace").decode()
    return printable_name, content


def load(name: str, source: Source) -> Input:
    """A file's content or a table's cells, so that later changes to either do not matter."""
    if isinstance(source, str | os.PathLike):
        return _load_file(_arguments.path(name, source))
    given = _columns(name, source)
    columns = [_column(name, str(title), values) for title, values in given]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{name}: its columns differ in length")
    titles = [_arguments.text(name, str(title)) for title, _ in given]
    rows = [list(row) for row in zip(*columns, strict=True)]
    return name, (titles, rows)


def load_all(name: str, sources: "Source | list[Source] | None") -> list[Input]:
    """One table, or a list of files and DataFrames."""
    if sources is None:
        return []
    # Any other list is the rows of one table.
    is_list = isinstance(sources, list | tuple) and all(
        isinstance(source, str | os.PathLike) or hasattr(source, "iloc") for source in sources
    )
    listed: Any = sources if is_list else [sources]
    return [load(name, source) for source in listed]


def _value(cell: Cell) -> object:
    if isinstance(cell, tuple):
        return datetime.datetime.fromisoformat(cell[0])
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def frame(rows: Iterable[Any], titles: list[str] | None = None) -> "pandas.DataFrame":
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a DataFrame needs pandas: pip install pandas") from error
    return pandas.DataFrame(list(rows), columns=titles)


def to_pandas(table: Table) -> "pandas.DataFrame":
    titles, rows = table
    return frame(([_value(cell) for cell in row] for row in rows), titles)
