"""biclique-worker alone, as Hadoop Streaming would call it."""

import random
import subprocess
import unittest

from graphs import BIN, brute_force, parse, random_edges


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


class WorkerTest(unittest.TestCase):
    def test_shares_add_up_to_brute_force(self):
        shapes = [(8, 8, 0.5), (14, 12, 0.2), (200, 8, 0.6), (6, 90, 0.5)]
        for seed in range(48):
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

    def test_reach_counts_the_columns_two_steps_away(self):
        edges = [("a", "1"), ("a", "2"), ("b", "2"), ("b", "3"), ("c", "4")]
        lines = worker(shares(edges, 2, 0), "--reach").stdout.splitlines()
        self.assertEqual(sorted(lines), ['"1"\t2', '"2"\t3', '"3"\t2', '"4"\t1'])

    def test_bad_lines_fail_with_their_number(self):
        for line in ["0", '0\t"b"', '0\tb\t0 0 "x"', '0\t"b"\t0 z "x"', '0\t"b"\t0 0 "x"\t0 0 "x"']:
            result = worker(f'0\t"a"\t0 0 "x"\n{line}\n')
            self.assertEqual((result.returncode, result.stdout), (1, ""), line)
            self.assertIn("line 2: ", result.stderr)
