"""Follows a folder of text files, which may come late or still be growing.

Spark's own source reads a file once, however much of it is there. So the stream notes by itself how
far it has read each one. `files/batch-N` has those marks, and is written before batch N.
"""

import json
import sys
import time
from collections.abc import Iterable
from typing import NamedTuple

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, Row
from pyspark.sql import functions as sql

from biclique_spark import sources
from biclique_spark.stream import Stream
from bicliques import JobError, cached

# A last line without a line end counts as whole once its file has not changed for so long.
QUIET_SECONDS = 30
POLL_SECONDS = 1
# In place of Spark's checkpoint. It also stops release 1.2, which would read every file again.
NO_CHECKPOINT = "This stream notes its place in the folder `files`.\n"


class Mark(NamedTuple):
    """How many bytes of a file's text are taken, and their hash."""

    taken: int = 0
    digest: str = ""
    #: The file's size and time then. Empty if a part of it is still to be taken.
    version: str = ""


Marks = dict[str, Mark]


def warn(text: str) -> None:
    print(f"biclique spark: {text}", file=sys.stderr)


def identity() -> list[Column]:
    modified = sql.unix_millis("_metadata.file_modification_time")
    return [
        sql.col("_metadata.file_path").alias("path"),
        modified.alias("modified"),
        sql.concat_ws(" ", "_metadata.file_size", modified).alias("version"),
    ]


def taken(marks: Marks, paths: Iterable[str]) -> Column:
    sizes = json.dumps({path: marks.get(path, Mark()).taken for path in paths})
    return sql.from_json(sql.lit(sizes), "map<string,int>")[sql.col("path")]


def between(first: Column, end: Column) -> Column:
    return sql.col("value").cast("binary").substr(first + 1, end - first)


class Inbox:
    def __init__(self, stream: Stream, source: str) -> None:
        self._stream, self._folder, self._source = stream, stream.folder, source
        self._marks: Marks = {}
        self._first_seen: dict[str, tuple[str, float]] = {}  # Of each file's latest version.

    def follow(self, until_end: bool) -> None:
        number = self._resume()
        while True:
            found = self._look()
            if self._take(number, self._marks | found):
                number += 1
            if until_end:
                for path in (path for path, mark in found.items() if not mark.version):
                    warn(f"{path} is still being written, so the next run takes the rest")
                return
            time.sleep(POLL_SECONDS)

    def _resume(self) -> int:
        """Repeats a batch that was cut short, and returns the number of the next."""
        if self._folder.count("checkpoint/commits/[0-9]*") and not self._folder.numbers("files/"):
            self._adopt_checkpoint()
        if not self._folder.count("checkpoint") or self._folder.count("checkpoint/*"):
            self._folder.remove("checkpoint")
            self._folder.create("checkpoint", NO_CHECKPOINT)
        last = max(self._folder.numbers("files/"), default=-1)
        if last >= 0 and not self._stream.edges.has_batch(last):
            self._marks = self._stored(last - 1)
            self._take(last, self._stored(last))
        self._marks = self._stored(last)
        return last + 1

    def _stored(self, number: int) -> Marks:
        marks = json.loads(self._folder.read(f"files/batch-{number}") or "{}")
        return {path: Mark(*mark) for path, mark in marks.items()}

    def _adopt_checkpoint(self) -> None:
        """Release 1.2 used Spark's source, whose logs have a line of JSON for each entry."""

        def entries(name: str) -> list[dict[str, int | str]]:
            lines = (self._folder.read(f"checkpoint/{name}") or "").splitlines()
            return [json.loads(line) for line in lines[1:]]

        last = self._folder.numbers("checkpoint/commits/")[-1]
        if "logOffset" not in (place := entries(f"offsets/{last}")[-1]):
            self._folder.remove("settings")
            raise JobError(f"the stream in {self._folder.path} follows no files; give its source")
        offset = int(place["logOffset"])
        read = {
            str(entry["path"]).replace(":///", ":/"): entry["timestamp"]
            for name in self._folder.names("checkpoint/sources/0/[0-9]*")
            for entry in entries(f"sources/0/{name}")
            if int(entry["batchId"]) <= offset
        }
        marks = {}
        for file in self._measure(list(read)):
            marks[file.path] = Mark(file.size, file.digest, file.version)
            if file.modified != read[file.path]:
                warn(
                    f"{file.path} has changed since release 1.2 read it, and any lines that were "
                    "added are LEFT OUT; give them in a new file"
                )
        self._folder.create(f"files/batch-{last}", json.dumps(marks))

    def _changed(self) -> dict[str, str]:
        """The files that differ from their marks, with their versions."""
        try:
            files = self._folder.spark.read.format("binaryFile").load(self._source)
        except AnalysisException as error:
            if error.getCondition() == "PATH_NOT_FOUND" and set(self._source) & set("*?[{"):
                return {}
            raise
        listed = files.select(*identity()).collect()
        return {
            one.path: one.version for one in listed if one.version != self._mark(one.path).version
        }

    def _mark(self, path: str) -> Mark:
        return self._marks.get(path, Mark())

    def _texts(self, paths: list[str]) -> DataFrame:
        """Each file is one row, so that its lines can be numbered."""
        files = self._folder.spark.read.text(self._source, wholetext=True)
        return files.select("value", "_metadata", *identity()).where(sql.col("path").isin(paths))

    def _measure(self, paths: list[str]) -> list[Row]:
        if not paths:
            return []
        zero, size, known = sql.lit(0), sql.octet_length("value"), taken(self._marks, paths)
        lines = size - sql.octet_length(sql.substring_index("value", "\n", -1))
        border = between(known - 1, known + 1).cast("string")
        figures = {
            "size": size,
            "digest": sql.md5(between(zero, size)),
            "lines_size": lines,
            "lines_digest": sql.md5(between(zero, lines)),
            "known_digest": sql.md5(between(zero, known)),
            "was_cut": (known > 0) & (known < size) & ~border.rlike("[\r\n]"),
        }
        return self._texts(paths).withColumns(figures).drop("value").collect()

    def _look(self) -> Marks:
        """The new marks of the files that have changed. An unfinished line is given time to end."""
        deadline, changed = time.time() + QUIET_SECONDS, self._changed()
        while True:
            try:
                found = {file.path: self._next_mark(file) for file in self._measure(list(changed))}
                if all(mark.version for mark in found.values()) or time.time() > deadline:
                    return found
            except Exception as error:
                if "EOFException" not in str(error):
                    raise
                if self._changed() != changed:
                    deadline = time.time() + QUIET_SECONDS
                elif time.time() > deadline:
                    raise JobError(
                        f"a compressed file is cut short, among {', '.join(changed)}; complete it "
                        "or move it out of the folder"
                    ) from error
            time.sleep(POLL_SECONDS)
            changed = self._changed()

    def _next_mark(self, file: Row) -> Mark:
        mark = self._mark(file.path)
        if mark.taken and file.known_digest != mark.digest:
            raise JobError(
                f"{file.path} was rewritten after it was read; move it out of the folder, and "
                "give new updates in a file with a new name"
            )
        if file.was_cut:
            raise JobError(
                f"{file.path} has grown in the middle of a line that was taken as its last, at "
                f"byte {mark.taken}; move it out of the folder, and give a new file that undoes "
                "that short line and has the rest"
            )
        if file.size not in (file.lines_size, mark.taken):
            if self._first_seen.get(file.path, ("", 0))[0] != file.version:
                self._first_seen[file.path] = file.version, min(time.time(), file.modified / 1000)
            if time.time() < self._first_seen[file.path][1] + QUIET_SECONDS:
                return Mark(file.lines_size, file.lines_digest)
            warn(f"{file.path} has no line end after its last line, which is taken as whole")
        return Mark(file.size, file.digest, file.version)

    def _take(self, number: int, marks: Marks) -> bool:
        """Makes a batch of the text up to these marks, if there is any."""
        paths = [path for path, mark in marks.items() if mark.taken > self._mark(path).taken]
        if paths:
            texts = self._texts(paths)
            if missing := set(paths) - {one.path for one in texts.select("path").collect()}:
                raise JobError(f"{min(missing)} was removed before it was read; put it back")
            text = between(taken(self._marks, paths), taken(marks, paths)).cast("string")
            updates = cached(sources.updates_in_files(texts, text))
            try:
                updates.count()  # A bad line must fail before the marks, so that it can be mended.
                if not self._folder.count(f"files/batch-{number}"):
                    self._folder.remove_table(f"edges/batch-{number}")  # Of release 1.2.
                    self._folder.create(f"files/batch-{number}", json.dumps(marks))
                self._stream.take(updates, number)
            finally:
                updates.unpersist()
            self._folder.remove(f"files/batch-{number - 1}")
        self._marks = marks
        return bool(paths)
