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

# A longer whole number is a code, whose digits a float would not keep.
EXACT = 10**15


def _cell(place: str, value: Any) -> Cell:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, str):
        return _arguments.text(place, value)
    if type(value).__name__ in ("datetime64", "timedelta64"):
        return _cell(place, value.astype(f"{type(value).__name__}[s]").item())
    is_huge = isinstance(value, numbers.Integral) and abs(int(value)) >= EXACT
    if is_huge or isinstance(value, bool):
        return str(value)
    if isinstance(value, numbers.Real | decimal.Decimal):
        return _arguments.as_float(value) if not math.isinf(value) else str(value)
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
    # pandas has no type for dates alone. A due date then means the end of its day, as in a file.
    if all(cell[0].endswith("T00:00:00") for cell in cells if isinstance(cell, tuple)):
        return [(cell[0][:10], False) if isinstance(cell, tuple) else cell for cell in cells]
    return cells


def _columns(name: str, rows: Any) -> list[tuple[Any, Any]]:
    if hasattr(rows, "iloc") and hasattr(rows, "columns"):
        frame = rows.reset_index() if any(rows.index.names) else rows
        return [(title, column.array) for title, column in frame.items()]
    if isinstance(rows, Mapping):
        return [(title, _arguments.several(values)) for title, values in rows.items()]
    if isinstance(rows, Iterable) and not isinstance(rows, bytes):
        listed = [row._asdict() if hasattr(row, "_asdict") else row for row in rows]
        if all(isinstance(row, Mapping) for row in listed):
            titles = dict.fromkeys(title for row in listed for title in row)
            return [(title, [row.get(title) for row in listed]) for title in titles]
        lengths = {len(row) if isinstance(row, list | tuple) else None for row in listed}
        if len(lengths) == 1 and None not in lengths:
            return [(title, values) for title, *values in zip(*listed, strict=True)]
    wanted = "a path, a DataFrame, rows as dictionaries, or rows of one length below their titles"
    raise _arguments.refuse(name, wanted, rows)


def load(name: str, source: Source) -> Input:
    """A file's content or a table's cells, so that later changes to either do not matter."""
    if isinstance(source, str | os.PathLike):
        path = _arguments.path(name, source)
        try:
            content = _native.load(path)
        except InputError as error:
            raise (error if os.path.exists(path) else InputNotFoundError(str(error))) from None
        return path if content is None else (str(path).encode(errors="replace").decode(), content)
    given = _columns(name, source)
    columns = [_column(name, str(title), values) for title, values in given]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"{name}: its columns differ in length")
    titles = [_arguments.text(name, str(title)) for title, _ in given]
    return name, (titles, [list(row) for row in zip(*columns, strict=True)])


def load_all(name: str, sources: "Source | list[Source] | None") -> list[Input]:
    """One table, or a list of files and DataFrames."""
    if sources is None:
        return []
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
