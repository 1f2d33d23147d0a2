"""biclique-worker alone, as Hadoop Streaming would call it."""

import os
import random
import subprocess
import unittest

from graphs import (
    BIN,
    applied,
    brute_force,
    brute_force_change,
    parse,
    parse_events,
    random_batch,
    random_edges,
)

SEED_STEP = 7 if os.environ.get("BICLIQUE_SANITIZED") else 1


def worker(text, *flags):
    command = [BIN / "biclique-worker", *map(str, flags)]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


def shares(edges, tasks, seed):
    """Deals the columns out at random, in a random order."""
    pick = random.Random(seed).randrange
    columns = {v: (pick(tasks), pick(4)) for v in sorted({v for _, v in edges})}
    rows = {}
    for u, v in edges:
        rows.setdefault(u, []).append(v)
    return "".join(
        f'{task}\t"{u}"' + "".join('\t{} {} "{}"'.format(*columns[v], v) for v in row) + "\n"
        for task in range(tasks)
        for u, row in rows.items()
        if any(columns[v][0] == task for v in row)
    )


def neighbourhoods(edges, batch, general, tasks, seed):
    """Deals each end of a changed edge out in up to three slices."""
    pick = random.Random(seed).randrange
    states = {}
    for bit, state in [(1, applied(edges, [], general)), (2, applied(edges, batch, general))]:
        for u, v in state:
            ends = f"l{u}", f"{'l' if general else 'r'}{v}"
            for one, other in (ends, ends[::-1]):
                arcs = states.setdefault(one, {})
                arcs[other] = arcs.get(other, 0) | bit
    lines = set()
    for end, arcs in states.items():
        slices = 0 if set(arcs.values()) == {3} else 1 + pick(3)
        for part in range(slices):
            task = pick(tasks)
            lines.add(f'{task}\t"{end}"\t@{part}/{slices}\n')
            for row in arcs:
                marked = (f'{" -+="[bits]}"{other}"' for other, bits in states[row].items())
                lines.add("\t".join([str(task), f'"{row}"', *marked]) + "\n")
    return "".join(sorted(lines))


class WorkerTest(unittest.TestCase):
    def test_shares_add_up_to_brute_force(self):
        shapes = [(8, 8, 0.5), (14, 12, 0.2), (200, 8, 0.6), (6, 90, 0.5)]
        for seed in range(0, 48, SEED_STEP):
            edges = random_edges(seed, *shapes[seed % 4])
            sizes = (1 + seed // 4 % 3, 1 + seed // 12 % 3)
            flags = ["--min-rows", sizes[0], "--min-columns", sizes[1]]
            result = worker(shares(edges, 1 + seed % 5, seed), *flags)
            self.assertEqual(parse(result.stdout), brute_force(edges, sizes), seed)

    def test_general_bicliques_come_once(self):
        for seed in range(12):
            edges = [(u, v) for u, v in random_edges(seed, 14, 14, 0.4) if u < v]
            size = 1 + seed % 2
            flags = ["--rows", "both", "--min-rows", size, "--min-columns", size]
            result = worker(shares(edges + [(v, u) for u, v in edges], 3, seed), *flags)
            self.assertEqual(parse(result.stdout, True), brute_force(edges, (size, size), True))

    def test_changes_equal_brute_force(self):
        shapes = [(8, 8, 0.5), (14, 12, 0.2), (120, 7, 0.6), (6, 90, 0.5), (5, 5, 0)]
        seen = set()
        for seed in range(0, 150, SEED_STEP):
            general = seed % 3 == 2
            shape = (11, 11, 0.3) if general else shapes[seed % 5]
            edges = random_edges(seed, *shape)
            batch = random_batch(seed, *shape[:2], [1, 3, 10, 60][seed % 4])
            sizes = (1 + seed // 7 % 3, 1 + seed // (7 if general else 11) % 3)
            flags = ["--changes", "--rows", "both" if general else "left"]
            flags += ["--min-rows", sizes[0], "--min-columns", sizes[1]]
            result = worker(neighbourhoods(edges, batch, general, 1 + seed % 6, seed), *flags)
            expected = brute_force_change(edges, batch, sizes, general)
            self.assertEqual(
                (parse_events(result.stdout, general), result.stderr), (expected, ""), seed
            )
            seen |= {event for event, _ in expected}
        self.assertEqual(seen, {"added", "subsumed", "broken"})

    def test_bad_lines_of_a_change_fail(self):
        for fields in ['"x"\t="ra"', '"la"\t"ra"', '"la"\t@1/1', '"la"\t@x', '"la"\t\t="ra"']:
            self.assertIn("line 1: ", worker(f"0\t{fields}\n", "--changes").stderr)

    def test_reach_counts_the_columns_two_steps_away(self):
        edges = [("a", "1"), ("a", "2"), ("b", "2"), ("b", "3"), ("c", "4")]
        lines = worker(shares(edges, 2, 0), "--reach").stdout.splitlines()
        self.assertEqual(sorted(lines), ['"1"\t2', '"2"\t3', '"3"\t2', '"4"\t1'])

    def test_bad_lines_fail_with_their_number(self):
        for line in ["0", '0\t"b"', '0\tb\t0 0 "x"', '0\t"b"\t0 z "x"', '0\t"b"\t0 0 "x"\t0 0 "x"']:
            result = worker(f'0\t"a"\t0 0 "x"\n{line}\n')
            self.assertEqual((result.returncode, result.stdout), (1, ""), line)
            self.assertIn("line 2: ", result.stderr)
