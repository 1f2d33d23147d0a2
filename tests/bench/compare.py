"""Runs contenders in turn, and releases their times only if their counts agree."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from bench.process import BenchError, Fields, TooSlowError


@dataclass
class Contender:
    """One way to do a job, and after `race` its measurements."""

    name: str
    run: Callable[[], Fields]
    # Whether the race goes on if this one passes the time limit. It then has no samples.
    may_time_out: bool = False
    samples: list[Fields] = field(default_factory=list)

    def values(self, key: str) -> list[float]:
        return [value_of(self.name, sample, key) for sample in self.samples]

    def median(self, key: str) -> float:
        return statistics.median(self.values(key))


def value_of(name: str, fields: Fields, key: str) -> float:
    if key not in fields:
        raise BenchError(f"{name} did not report `{key}`")
    return fields[key]


def check_counts(name: str, fields: Fields, source: str, expected: Fields) -> None:
    for key, count in expected.items():
        if (found := value_of(name, fields, key)) != count:
            raise BenchError(f"counts disagree: `{key}` is {found} by {name}, {count} by {source}")


def race(contenders: Sequence[Contender], runs: int, counts: Sequence[str]) -> Fields:
    """Runs each contender `runs` times, alternately, so that all meet the same noise.

    Returns the fields named in `counts`, and raises unless every run gave the same.
    """
    agreed: Fields = {}
    running = list(contenders)
    for _ in range(runs):
        for contender in running.copy():
            try:
                fields = contender.run()
            except TooSlowError:
                if not contender.may_time_out:
                    raise
                contender.samples.clear()
                running.remove(contender)
                continue
            agreed = agreed or {key: value_of(contender.name, fields, key) for key in counts}
            check_counts(contender.name, fields, contenders[0].name, agreed)
            contender.samples.append(fields)
    return agreed
