"""One local Spark session for all tests that need no cluster."""

import os
import tempfile
import unittest
from pathlib import Path

from graphs import BIN
from pyspark.sql import DataFrame, SparkSession

import bicliques

WORKER = BIN / "biclique-worker"
SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
    # On such small tables, compiling and planning again take longer than they save.
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.adaptive.enabled": "false",
    "spark.jars": os.environ.get("BICLIQUE_SPARK_JARS", ""),
}


def parts(folder: Path) -> str:
    return "".join(path.read_text() for path in folder.glob("part-*"))


def rows_of(table: DataFrame) -> list[dict[str, object]]:
    return [row.asDict() for row in table.collect()]


def text_of(batch: list[tuple[str, ...]]) -> str:
    return "".join("\t".join(update) + "\n" for update in batch)


class SessionTest(unittest.TestCase):
    spark: SparkSession
    scratch: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.spark = SparkSession.builder.master("local[2]").config(map=dict(SETTINGS)).getOrCreate()
        cls.spark.sparkContext.setLogLevel("OFF")
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))

    def run_command(self, *given: object) -> None:
        words = [*given, "--worker", WORKER, "--tasks", 2]
        bicliques.run(self.spark, bicliques.parse_arguments(list(map(str, words))))
