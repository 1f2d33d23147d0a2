"""Both searches, as functions of DataFrames."""

from pyspark.sql import DataFrame

from biclique_spark import tables
from biclique_spark.changes import ChangeSearch
from bicliques import Options, quote_names, require_classic, search


def maximal_bicliques(
    edges: DataFrame, left: str = "left", right: str = "right", options: Options | None = None
) -> DataFrame:
    """One row for each maximal biclique, with the arrays of strings `left` and `right`.

    `left` and `right` name the columns of `edges`. A null name raises JobError.
    """
    require_classic(edges.sparkSession)
    names = tables.names_of(edges, (left, right))
    return tables.groups_of(search(quote_names(names), options or Options()), changes=False)


def changed_bicliques(
    edges: DataFrame,
    updates: DataFrame,
    left: str = "left",
    right: str = "right",
    options: Options | None = None,
    *,
    op: str = "op",
    order: str | None = None,
) -> DataFrame:
    """The maximal bicliques that one batch of updates adds to `edges` and removes from them.

    Both tables have the columns `left` and `right`. The column `op` of `updates` holds +, -, insert
    or delete. If a batch has both for one edge, the higher value in the column `order` decides.
    The result has `event` (added or removed), `left`, `right` and `reason` (subsumed or broken).
    """
    require_classic(edges.sparkSession)
    options = options or Options()
    history = tables.as_history(tables.names_of(edges, (left, right)))
    checked = tables.updates_of(updates, (left, right), op, order)
    batch = tables.last_operations(checked, options.general)
    return tables.groups_of(ChangeSearch(history, batch, options).lines(), changes=True)
