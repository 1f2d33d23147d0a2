"""The command biclique-spark, which submits the job to Spark on this machine.

A local file first goes through `biclique export`, so it may have any format that the daemon's
client reads. BICLIQUE_SPARK_FLAGS adds options to spark-submit.
"""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import IO

import bicliques

READER_SWITCHES = "header no-header comments no-comments skip-incomplete fill-down whole-rows"
READER_VALUES = (
    "format columns split left-column right-columns separator encoding skip-lines row-prefix where "
    "sheet member"
)
OPERATION_VALUES = "op-column insert-values delete-values"


def take_flags(words: list[str], values: str, switches: str = "") -> list[str]:
    """Moves the flags of these names out of `words`, and returns them as NAME or NAME=VALUE."""
    taken, rest = [], iter(words.copy())
    words.clear()
    for word in rest:
        name = word.partition("=")[0][2:] if word.startswith("--") else ""
        if name in values.split():
            taken.append(word if "=" in word else f"{word}={next(rest, '')}")
            if taken[-1] == f"{word}=":
                raise bicliques.JobError(f"{word} needs a value")
        else:
            (taken if name in switches.split() else words).append(word)
    return taken


def exit_on_signals() -> None:
    """Has a signal unwind the command, which removes its copies of the files."""
    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, lambda number, _: sys.exit(128 + number))


def run(command: list[str], stdout: IO[bytes] | None = None) -> None:
    """Waits for the program even after a signal, so that it can end in good order."""
    with subprocess.Popen(command, stdout=stdout) as child:
        signal.signal(signal.SIGINT, lambda *_: None)  # The terminal sends it to the child too.
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    exit_on_signals()
    if child.returncode != 0:
        sys.exit(child.returncode if child.returncode > 0 else 128 - child.returncode)


def export(file: str, flags: list[str], target: Path) -> str:
    with target.open("wb") as lines:
        run(["biclique", "export", "--file", file, *flags], lines)
    return str(target)


def job_words(edges: str, words: list[str], scratch: Path) -> list[str]:
    """The job's own arguments, with a copy in `scratch` in place of each local file."""
    reader = take_flags(words, READER_VALUES, READER_SWITCHES)
    operations, kind = take_flags(words, OPERATION_VALUES), take_flags(words, "kind")
    changes = take_flags(words, "changes")
    spark_reads = any(word.startswith("--input-format") for word in words)

    def is_local(file: str) -> bool:
        plain = Path(file).is_file() and not file.endswith(".parquet")
        return not spark_reads and (file == "-" or plain)

    if not changes:
        reader += operations
    elif is_local(updates := changes[-1].partition("=")[2]):
        words += ["--changes", export(updates, kind + operations, scratch / "updates")]
    else:
        words += changes + operations
    if not is_local(edges):
        return [edges, *words, *reader, *kind]
    edges = export(edges, kind + reader, scratch / "edges")
    with Path(edges).open("rb") as lines:
        if any(line.endswith(b'"op":"-"}\n') for line in lines):
            raise bicliques.JobError("the file has deletes; give them with --changes")
    return [edges, *words, *kind]


def submit(words: list[str]) -> None:
    logging = Path(__file__).with_name("log4j2.properties")
    flags = ["--master", "local[*]", "--driver-memory", "2g", "--conf", "spark.ui.enabled=false"]
    flags += ["--conf", f"spark.sql.shuffle.partitions={4 * len(os.sched_getaffinity(0))}"]
    flags += ["--driver-java-options", f"-Dlog4j2.configurationFile=file:{logging}"]
    flags += os.environ.get("BICLIQUE_SPARK_FLAGS", "").split()
    if jars := os.environ.get("BICLIQUE_SPARK_JARS"):
        flags += ["--jars", jars]
    worker = ["--worker", found] if (found := shutil.which("biclique-worker")) else []
    run(["spark-submit", *flags, bicliques.__file__, *worker, *words])


def main() -> None:
    words = sys.argv[1:]
    if len(words) < 2 or {"-h", "--help"} & set(words):
        bicliques.parse_arguments(words)  # Prints the help or the usage, and exits.
    try:
        with tempfile.TemporaryDirectory() as scratch:
            submit(job_words(words[0], words[1:], Path(scratch)))
    except FileNotFoundError as error:
        sys.exit(f"biclique spark: {error.filename} is missing; put its folder on the PATH")
    except bicliques.JobError as error:
        sys.exit(f"biclique spark: {error}")


if __name__ == "__main__":
    main()
