"""The page never shows something false."""

import itertools
import re
import shlex
import subprocess
import time

from browsing import BrowserTest, ring_of
from playwright.sync_api import expect

TIMES = "\u00d7"


class TruthTest(BrowserTest):
    most_groups = "100000"

    def test_a_slow_view_of_a_ring_says_that_it_is_behind(self):
        graph = self.create(track=["rings"])
        edges = ring_of(range(30), range(12))
        graph.apply(edges)
        graph.rings()
        self.open("group", ring=1)
        expect(self.main).to_contain_text(f"30 {TIMES} 12")
        held = []
        self.page.route("**/api/group?*", lambda route: held.append(route))
        graph.apply(delete=edges)
        expect(self.main).to_contain_text("This is behind")
        expect(self.status).to_contain_text("Behind")
        graph.rings()
        held[0].continue_()
        self.page.unroute_all(behavior="ignoreErrors")
        expect(self.main).to_contain_text("Closed")

    def test_a_graph_that_is_created_again_shows_its_new_groups(self):
        self.client.create("g").apply(itertools.product("ab", ["old1", "old2"]))
        self.open("graph")
        expect(self.card("Groups")).to_contain_text("old1")
        # The page sees no moment without the graph, and the same revision and number of edges.
        held = []
        self.page.route("**/api/graph?*", lambda route: held.append(route))
        while not held:
            self.page.wait_for_timeout(50)
        self.client.graph("g").drop()
        self.client.create("g").apply(itertools.product("ab", ["new1", "new2"]))
        held[0].continue_()
        self.page.unroute_all(behavior="ignoreErrors")
        expect(self.card("Groups")).to_contain_text("new1")
        expect(self.main).not_to_contain_text("old1")

    def test_search_results_go_stale_in_plain_words(self):
        self.create()
        self.open("search", text="user1")
        expect(self.card("Vertices")).to_contain_text("user10")
        self.kill()
        expect(self.status).to_contain_text("Stale")
        banner = self.page.locator("#stale")
        expect(banner).to_have_text(
            re.compile(r"^Nothing has come since \d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC[^()]*$")
        )
        expect(banner).to_contain_text("The daemon does not answer")

    def test_a_vertex_names_the_size_that_hides_its_groups(self):
        graph = self.client.create("g", keep=10)
        graph.load([*itertools.permutations(range(8), 2), ("few", "rare"), ("less", "rare")])
        self.open("vertex", right="rare")
        expect(self.card("Largest bicliques")).to_contain_text(re.compile(r"below 7 . \d are not"))
        expect(self.main).not_to_contain_text("minimum sizes")

    def test_the_largest_group_of_a_vertex_is_found_among_many(self):
        graph = self.client.create("g", track=["bicliques"], min_left=1, min_right=2)
        crown = [(f"b{a}", f"i{b}") for a, b in itertools.permutations(range(13), 2)]
        block = list(itertools.product(range(40), ["milk", "bread"]))
        graph.load([*crown, *((f"b{a}", "milk") for a in range(13)), *block])
        self.open("vertex", right="milk")
        groups = self.card("Largest bicliques")
        expect(groups.get_by_role("link").first).to_have_text(f"40 {TIMES} 2")
        expect(groups).to_contain_text("of 8,191")

    def test_a_long_ring_has_its_true_size_and_all_members(self):
        graph = self.create(track=["rings"])
        graph.apply((f"a{i}", f"b{i // 2}") for i in range(60_000))
        graph.apply(itertools.product(range(5100), "vwxyz"))
        ring = graph.rings()[0]
        self.open("group", ring=ring.id)
        expect(self.main).to_contain_text(re.compile(f"Largest exact biclique5,100 {TIMES} 5"))
        expect(self.main).to_contain_text("Only the first 5,000")
        self.assertEqual(len(self.exported_rows()), 5100)
        self.page.get_by_role("button", name="Fit").click()
        matrix = self.page.get_by_role("application")
        self.assertLessEqual(matrix.evaluate("box => box.scrollHeight - box.clientHeight"), 1)
        self.assertGreater(self.page.locator("canvas").bounding_box()["width"], 140)

    def test_a_clique_that_loses_an_edge_is_broken(self):
        graph = self.client.create("g", kind="general")
        graph.apply(itertools.combinations("abcde", 2))
        self.open("group", vertex=list("abcde"))
        expect(self.page.get_by_role("heading", level=1)).to_have_text("Clique of 5")
        graph.apply(delete=[("a", "b"), ("a", "c")])
        expect(self.main).to_contain_text("This clique is broken: it lacks 2 of its edges")
        expect(self.main).not_to_contain_text("Clique of 5")

    def test_the_chart_has_a_gap_where_nobody_looked(self):
        graph = self.create()
        self.open("graph")
        line = self.card("Activity").locator("path").first
        expect(line).to_have_attribute("d", re.compile("^M[^M]*L[^M]*$"))
        self.open("")
        graph.apply((i, i) for i in range(1000))
        time.sleep(6)
        self.open("graph")
        expect(line).to_have_attribute("d", re.compile("^M.*M"))

    def test_the_command_for_a_general_graph_works(self):
        self.client.create("g", kind="general", track=["rings"]).apply([("a", "b")])
        self.open("vertex", left="a")
        words = shlex.split(self.main.locator("code").inner_text())
        subprocess.run(
            [*self.ui_command()[:1], *words[1:], *self.ui_command()[2:]],
            check=True,
            capture_output=True,
        )
        expect(self.card("Largest cliques")).to_contain_text("Clique of 2")

    def test_exports_have_the_times_and_leave_the_page_alone(self):
        graph = self.client.create("g", track=["rings"], min_left=5, min_right=5, within="1h")
        start, day = 1_700_000_000, 86_400
        graph.load((f"u{i % 997}", f"f{i % 50}", start + i * 3000) for i in range(6000))
        users = [f"someone.with.a.long.name.{i}.in.the.middle@example.test" for i in range(10)]
        ring = {(u, f"f{f}"): start + 300 * day + f * day for u in users for f in range(8)}
        ring[users[0], "f0"] = start
        graph.apply((*edge, when) for edge, when in ring.items())
        self.open("group", ring=graph.rings()[0].id)
        expect(self.card("Timeline")).to_be_visible()
        self.assertLess(*(self.card(name).bounding_box()["y"] for name in ("Matrix", "Timeline")))
        before = self.main.inner_html()
        saved = {}
        for kind in ("CSV", "SVG", "HTML"):
            saved[kind] = self.export(kind)
            self.assertEqual(self.main.inner_html(), before)
        rows = {row["vertex"]: row for row in self.exported_rows()}
        self.assertEqual(rows[users[0]]["UTC time of f0"], "2023-11-14 22:13:20")
        for text in ("f0: 2023-11-14 22:13:20 (outside the period)", "outside the ring's period"):
            self.assertIn(text, saved["HTML"])
        self.assertRegex(saved["HTML"], r"at revision \d+</h1>")
        labels = re.findall(r">([^<>]*)<title>someone", saved["SVG"])
        self.assertEqual(len(set(labels)), len(users))

        matrix, readout = self.page.get_by_role("application"), self.page.locator(".readout")
        matrix.press("ArrowDown")
        expect(readout).to_contain_text(
            "f0: an edge outside the ring's period, at 2023-11-14 22:13:20"
        )

        (self.folder / "ring.html").write_text(saved["HTML"])
        paper = self.browser.new_page(viewport={"width": 700, "height": 900})
        self.addCleanup(paper.close)
        paper.emulate_media(media="print")
        paper.goto((self.folder / "ring.html").as_uri())
        hidden = "all => all.filter((one) => one.scrollHeight > one.clientHeight + 1).length"
        self.assertEqual(paper.locator(".scroll").evaluate_all(hidden), 0)
        self.assertLessEqual(paper.evaluate("document.documentElement.scrollWidth"), 700)
