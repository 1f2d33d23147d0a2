"""Keeps the groups of a graph in an SQLite table, through restarts of either side.

    python mirror.py GRAPH groups.db --every 1s

Each change is written in one transaction with its cursor, so the table is always exact for the
revision that the cursor names. The daemon's address comes from BICLIQUE_SERVER.
"""

import argparse
import json
import sqlite3
import sys
from typing import Any

import biclique

# With --itemsets, `key` depends on the right side alone, and `left` is an empty list.
SCHEMA = """
    PRAGMA journal_mode = WAL;
    PRAGMA synchronous = NORMAL;  -- A power cut may undo a commit, but its cursor goes with it.
    PRAGMA cache_size = -200000;
    CREATE TABLE IF NOT EXISTS groups (
        key TEXT PRIMARY KEY, left_size INTEGER, left TEXT, right TEXT
    );
    CREATE TABLE IF NOT EXISTS place (options TEXT PRIMARY KEY, revision INTEGER, cursor TEXT);
"""


def text_of(names: frozenset[str]) -> str:
    """As JSON. This is several times as fast as json.dumps."""
    return f"[{','.join(map(json.encoder.encode_basestring, names))}]"


def row_of(group: biclique.Group) -> tuple[str, int, str, str]:
    if isinstance(group, biclique.Clique):
        return group.id, len(group.vertices), text_of(group.vertices), "[]"
    return group.key, group.left_size, text_of(group.left), text_of(group.right)


def write(database: sqlite3.Connection, change: biclique.Change) -> None:
    if change.snapshot:
        database.execute("DELETE FROM groups")
    database.executemany("DELETE FROM groups WHERE key = ?", ((one.id,) for one in change.removed))
    database.executemany("INSERT INTO groups VALUES (?, ?, ?, ?)", map(row_of, change.added))
    database.executemany(
        "UPDATE groups SET left_size = ? WHERE key = ?",
        ((one.left_size, one.key) for one in change.changed),
    )


def mirror(
    graph: biclique.Graph, database: sqlite3.Connection, shape: dict[str, Any], every: str | None
) -> None:
    database.executescript(SCHEMA)
    # A cursor is good only for the options that it was made with.
    options = json.dumps(shape)
    stored = database.execute("SELECT cursor FROM place WHERE options = ?", [options]).fetchone()
    cursor, stale = stored[0] if stored else None, False
    with graph.watch(after=cursor, snapshot=True, pieces=True, every=every, **shape) as changes:
        for change in changes:
            write(database, change)
            # A snapshot is one transaction too, so that readers never see half of it.
            if change.partial:
                continue
            database.execute("DELETE FROM place")
            place = options, change.revision, str(change.cursor)
            database.execute("INSERT INTO place VALUES (?, ?, ?)", place)
            database.commit()
            if change.suspended != stale:
                stale = change.suspended
                print(f"the table is stale: {change.reason}" if stale else "it is current again")


def main() -> None:
    parser = argparse.ArgumentParser(description="Mirror a graph's groups into SQLite.")
    parser.add_argument("graph")
    parser.add_argument("database")
    parser.add_argument("--every", help="write the net change at most so often, such as 1s")
    parser.add_argument("--itemsets", action="store_true", help="only count the left members")
    arguments = parser.parse_args()
    shape = {"by": "right", "omit": "left"} if arguments.itemsets else {}
    try:
        with biclique.Client() as client:
            graph = client.graph(arguments.graph)
            mirror(graph, sqlite3.connect(arguments.database), shape, arguments.every)
    except biclique.BicliqueError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
