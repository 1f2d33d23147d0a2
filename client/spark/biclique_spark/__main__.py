"""The command biclique-spark, which submits the job to Spark on this machine.

A local file first goes through `biclique export`, so it may have any format that the daemon's
client reads. BICLIQUE_SPARK_FLAGS adds options to spark-submit.
"""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import bicliques

READER_SWITCHES = "header no-header comments no-comments skip-incomplete fill-down whole-rows"
READER_VALUES = "format columns separator encoding skip-lines row-prefix where sheet member"
OPERATION_VALUES = "op-column insert-values delete-values"


def take_flags(words: list[str], values: str, switches: str = "") -> list[str]:
    """Moves the flags of these names out of `words`, and returns them as NAME or NAME=VALUE."""
    taken, rest = [], iter(words.copy())
    words.clear()
    for word in rest:
        name = word.partition("=")[0][2:] if word.startswith("--") else ""
        if name in values.split():
            taken.append(word if "=" in word else f"{word}={next(rest, '')}")
        else:
            (taken if name in switches.split() else words).append(word)
    return taken


def export(file: str, flags: list[str], target: Path) -> str:
    with target.open("wb") as lines:
        subprocess.run(["biclique", "export", "--file", file, *flags], stdout=lines, check=True)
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


def submit(words: list[str]) -> int:
    logging = Path(__file__).with_name("log4j2.properties")
    flags = ["--master", "local[*]", "--driver-memory", "2g", "--conf", "spark.ui.enabled=false"]
    flags += ["--conf", f"spark.sql.shuffle.partitions={4 * (os.cpu_count() or 1)}"]
    flags += ["--driver-java-options", f"-Dlog4j2.configurationFile=file:{logging}"]
    flags += shlex.split(os.environ.get("BICLIQUE_SPARK_FLAGS", ""))
    if jars := os.environ.get("BICLIQUE_SPARK_JARS"):
        flags += ["--jars", jars]
    worker = ["--worker", found] if (found := shutil.which("biclique-worker")) else []
    return subprocess.call(["spark-submit", *flags, bicliques.__file__, *worker, *words])


def main() -> int:
    words = sys.argv[1:]
    if len(words) < 2 or {"-h", "--help"} & set(words):
        bicliques.parse_arguments(words)  # Prints the help or the usage, and exits.
    try:
        with tempfile.TemporaryDirectory() as scratch:
            return submit(job_words(words[0], words[1:], Path(scratch)))
    except subprocess.CalledProcessError as error:
        return error.returncode
    except FileNotFoundError as error:
        sys.exit(f"biclique spark: {error.filename} is missing; put its folder on the PATH")
    except bicliques.JobError as error:
        sys.exit(f"biclique spark: {error}")


if __name__ == "__main__":
    sys.exit(main())
