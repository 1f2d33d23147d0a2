"""One view of pandas, Polars and Arrow tables, and of Parquet files."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from biclique._values import is_instance, is_missing, is_whole_decimal
from biclique.errors import InvalidArgumentError


@dataclass(frozen=True)
class Table:
    names: list[Hashable]
    #: The first so many values of the column at a position, or with None all of them.
    cells: Callable[[int, int | None], list[Any]]
    #: The same table with its pandas index as the first columns, if that says more than the order.
    indexed: "Table | None" = None
    #: Its columns are the values of something, as in a crosstab.
    pivoted: bool = False

    def read(self, position: int, rows: int | None) -> list[Any]:
        """As `cells`, with integers for the decimals in which warehouses export them."""
        values = self.cells(position, rows)
        if not is_whole_decimal(next((one for one in values if not is_missing(one)), None)):
            return values
        return [int(one) if is_whole_decimal(one) else one for one in values]

    def position(self, name: Hashable) -> int:
        if name not in self.names:
            raise InvalidArgumentError(
                f"there is no column {name!r}; pass columns=(left, right) from {self.names}"
            )
        return self.names.index(name)


def _of_pandas(frame: Any) -> Table:
    index, names = frame.index, list(frame.columns)

    def read(position: int, rows: int | None) -> list[Any]:
        return list(frame.iloc[:rows, position].tolist())

    def read_indexed(position: int, rows: int | None) -> list[Any]:
        if position >= index.nlevels:
            return read(position - index.nlevels, rows)
        return list(index.get_level_values(position)[:rows].tolist())

    telling = any(name is not None for name in index.names) or index.dtype.kind not in "iu"
    levels = ["(index)" if name is None else name for name in index.names]
    indexed = Table([*levels, *names], read_indexed) if telling else None
    return Table(names, read, indexed, pivoted=telling and frame.columns.names[-1] is not None)


def _in_microseconds(kind: Any) -> Any:
    """An Arrow type without nanoseconds, for which Python itself has no values."""
    pa = import_module("pyarrow")
    if pa.types.is_dictionary(kind):
        return _in_microseconds(kind.value_type)
    if pa.types.is_struct(kind):
        return pa.struct([one.with_type(_in_microseconds(one.type)) for one in kind])
    if pa.types.is_map(kind):
        return pa.map_(_in_microseconds(kind.key_type), _in_microseconds(kind.item_type))
    if hasattr(kind, "value_type"):
        return pa.large_list(_in_microseconds(kind.value_type))
    if getattr(kind, "unit", None) != "ns":
        return kind
    if pa.types.is_timestamp(kind):
        return pa.timestamp("us", kind.tz)
    return pa.duration("us") if pa.types.is_duration(kind) else pa.time64("us")


def _arrow_values(column: Any) -> list[Any]:
    if "[ns" in str(column.type):
        column = column.cast(_in_microseconds(column.type), safe=False)
    return list(column.to_pylist())


def table_of(source: Any) -> Table | None:
    """None unless `source` is a table."""
    if is_instance(source, "polars", "LazyFrame"):
        source = source.collect()
    if is_instance(source, "pandas", "DataFrame"):
        return _of_pandas(source)
    if is_instance(source, "polars", "DataFrame"):
        return Table(list(source.columns), lambda at, rows: source.to_series(at)[:rows].to_list())
    if is_instance(source, "pyarrow", "RecordBatchReader"):
        source = source.read_all()
    if is_instance(source, "pyarrow", "Table") or is_instance(source, "pyarrow", "RecordBatch"):
        return Table(source.schema.names, lambda at, rows: _arrow_values(source.column(at)[:rows]))
    if is_instance(source, "numpy", "ndarray") and source.dtype.names:
        names = source.dtype.names
        return Table(list(names), lambda at, rows: source[names[at]][:rows].tolist())
    return None


def is_parquet(path: Path) -> bool:
    if path.is_dir():
        return any(path.rglob("*.parquet"))
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(5) == b"PAR1\x15"


def read_parquet(path: Path) -> Any:
    if find_spec("pyarrow"):
        table = import_module("pyarrow.parquet").read_table(path)
        # Only pandas restores the index of a frame that it has written.
        return table.to_pandas() if table.schema.pandas_metadata and find_spec("pandas") else table
    if find_spec("polars"):
        return import_module("polars").read_parquet(path)
    raise InvalidArgumentError(f"{path} is Parquet; run `pip install pyarrow` to read it")
