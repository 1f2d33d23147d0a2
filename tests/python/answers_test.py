import asyncio
import random

import pandas as pd
from mlxtend.frequent_patterns import apriori, association_rules

import biclique
from serving import DaemonTest

SHOP = [(1, 10), (1, 20), (2, 10), (2, 20), (3, 20)]


class AnswersTest(DaemonTest):
    def setUp(self):
        super().setUp()
        self.start()
        self.client = self.enterContext(biclique.Client(self.address))
        self.graph = self.client.create("g", track=["cores"])

    def test_rules_equal_those_of_mlxtend(self):
        dice = random.Random(1)
        table = pd.DataFrame(
            [
                [dice.random() < 0.9, *(dice.random() < 0.1 * i for i in range(1, 9))]
                for _ in range(256)
            ],
            columns=list("abcdefghi"),
        )
        table = table[table.any(axis=1)]
        self.graph.load((i, item) for i, row in table.iterrows() for item in table if row[item])
        for support, confidence in ((0.02, 0.75), (0.125, 0.5)):
            sets = apriori(table, min_support=support, use_colnames=True)
            theirs = {
                (frozenset(rule.antecedents), *rule.consequents): rule
                for rule in association_rules(sets, min_threshold=confidence).itertuples()
                if len(rule.consequents) == 1
            }
            ours = list(self.graph.rules(min_support=support, min_confidence=confidence))
            self.assertGreater(len(ours), 50)
            self.assertCountEqual([(rule.antecedent, rule.consequent) for rule in ours], theirs)
            for rule in ours:
                for figure in ("support", "confidence", "lift"):
                    expected = getattr(theirs[rule.antecedent, rule.consequent], figure)
                    self.assertAlmostEqual(getattr(rule, figure), expected)

    def test_rules_make_a_frame(self):
        self.graph.apply(SHOP)
        self.graph.apply(delete=SHOP)
        frame = biclique.to_frame(self.graph.rules(given=10, at=1), names=int)
        self.assertEqual(frame.values.tolist(), [[[10], 20, 2, 2 / 3, 1, 1]])
        for library in ("pandas", "polars"):
            with self.assertWarnsRegex(UserWarning, "no basket has the item '10'"):
                empty = biclique.to_frame(self.graph.rules(given=10), library)
            self.assertEqual(list(empty.columns), list(frame.columns))
        (best,) = self.graph.rules(min_support=1, top=1, sort="confidence", at=1)
        self.assertEqual(best.consequent, "20")
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "'lift'"):
            self.graph.rules(given=10, sort="best")
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "empty"):
            self.graph.rules(given=[], min_support=1)

    def test_a_cover_makes_a_frame(self):
        self.assertIn("new_edges", biclique.to_frame(self.graph.cover()).columns)
        self.graph.apply(SHOP)
        with self.assertRaisesRegex(biclique.InvalidArgumentError, "'soon' is no duration"):
            self.graph.cover(search_for="soon")
        cover = self.graph.cover(search_for="1m")
        self.assertEqual((len(cover), cover.covered, cover.exact, cover.revision), (2, 5, True, 1))
        self.assertEqual(
            biclique.to_frame(cover, by="group", names=int).values.tolist(),
            [[1, [1, 2], [10, 20], 2, 2, 4], [2, [1, 2, 3], [20], 3, 1, 1]],
        )
        self.assertEqual(biclique.to_frame(cover, "arrow").num_rows, 8)
        self.assertEqual(self.graph.cover(min_right=2).uncoverable, 1)
        self.assertIsNone(self.graph.cover(top=1).lower_bound)

    def test_asyncio_has_both(self):
        self.graph.apply(SHOP)

        async def ask():
            graph = await biclique.aio.Client(self.client).graph("g")
            return await graph.cover(share=0.5), [rule async for rule in graph.rules(given=20)]

        cover, rules = asyncio.run(ask())
        self.assertEqual((cover.covered, [rule.consequent for rule in rules]), (4, ["10"]))
