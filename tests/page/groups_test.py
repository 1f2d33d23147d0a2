"""Lists of groups, the past, the search and the handling of the page."""

import itertools
import random

from browsing import BrowserTest
from playwright.sync_api import expect

TIMES = "\u00d7"


class GroupsTest(BrowserTest):
    def baskets(self):
        dice = random.Random(1)
        graph = self.client.create("g", min_left=2, min_right=2, side_names=("basket", "item"))
        items = ["Crème", "milk", "tea", "jam", "oil", "egg", "rice"]
        graph.load((f"b{i}", item) for i in range(40) for item in dice.sample(items, 4))
        return graph

    def shown(self):
        """Each row's size, and the names of its shorter side."""
        rows = self.card("Groups").locator("tbody tr").all()
        return [
            (row.locator("a").inner_text(), row.locator("bdi").first.inner_text()) for row in rows
        ]

    def test_the_groups_can_be_ordered_filtered_and_read_to_the_end(self):
        graph = self.baskets()
        truth = list(graph.bicliques())
        self.open("graph")
        groups = self.card("Groups")
        expect(groups.locator("th").first).to_have_text(f"basket {TIMES} item")
        read = []
        while len(read) < len(truth):
            expect(groups).to_contain_text(f"{len(read) + 1} to ")
            read += self.shown()
            groups.get_by_role("button", name="Next").click(force=True)
        sizes = [tuple(map(int, size.split(TIMES))) for size, _ in read]
        self.assertCountEqual(sizes, [(len(one.left), len(one.right)) for one in truth])
        self.assertEqual(sizes, sorted(sizes, reverse=True))
        self.assertNotRegex(read[0][1], r"b\d")
        groups.get_by_role("button", name="First").click()
        expect(groups).to_contain_text("1 to 20 ")
        groups.get_by_role("button", name="Last").click()
        expect(groups).to_contain_text(f"{len(truth) - 19} to {len(truth)} ")
        self.assertEqual(self.shown(), read[-20:])

        groups.get_by_label("Order").select_option("edges")
        groups.get_by_label("Filter").fill(" CREME, mil")
        wanted = [one for one in truth if {"Crème", "milk"} <= one.right]
        expect(groups).to_contain_text(f"of {len(wanted)},")
        left, right = map(int, self.shown()[0][0].split(TIMES))
        self.assertEqual(left * right, max(len(one.left) * len(one.right) for one in wanted))
        groups.get_by_role("link").first.click()
        expect(self.card("Item vertices")).to_contain_text("Crème")
        self.page.go_back()
        expect(groups).to_contain_text(f"of {len(wanted)},")

        groups.get_by_label("Filter").fill("")
        groups.get_by_label("Order").select_option("cover")
        expect(groups).to_contain_text("New edges")
        best = max(len(one.left) * len(one.right) for one in truth)
        expect(groups.locator("td.number").first).to_have_text(str(best))

    def test_the_pages_of_a_search_stay_at_one_revision(self):
        for name, track, order in (("g", "cores", "cover"), ("h", "maximum", "edges")):
            graph = self.client.create(name, track=[track])
            graph.load((f"a{size}.{i}", f"b{size}") for size in range(1, 26) for i in range(size))
            self.open("graph", graph=name, order=order)
            groups = self.card("Groups")
            expect(groups.locator("tbody a").last).to_have_text(f"6 {TIMES} 1")
            self.page.route("**/api/graph?*", lambda _: None)
            graph.apply((i, "more") for i in range(30))
            groups.get_by_role("button", name="Next").click()
            rest = [f"{size} {TIMES} 1" for size in range(5, 0, -1)]
            expect(groups.locator("tbody a")).to_have_text(rest)
            self.page.unroute_all(behavior="ignoreErrors")

    def test_a_suspended_graph_shows_its_largest_groups(self):
        graph = self.client.create("g", track=["bicliques", "maximum"], on_overflow="suspend")
        graph.apply(itertools.permutations(range(14), 2))
        self.open("graph")
        expect(self.card("Groups").locator("tbody a").first).to_have_text(f"7 {TIMES} 7")

    def test_a_general_graph_shows_both_kinds_of_group(self):
        graph = self.client.create("g", kind="general", track=["cliques", "bicliques"])
        graph.apply(itertools.product("ab", "xy"))
        self.open("graph", order="bicliques")
        expect(self.card("Largest cliques").locator("tbody a")).to_have_text([f"2 {TIMES} 2"])

    def test_a_vertex_shows_its_rules(self):
        graph = self.client.create("g", track=["cores"])
        graph.load([*itertools.product("abc", ["tea", "jam"]), ("d", "tea"), ("e", "oil")])
        self.open("vertex", right="tea")
        expect(self.card("Rules").locator("td")).to_have_text(["jam", "75%", "1.25", "3"])
        expect(self.main).to_contain_text("Not tracked: rings, bicliques.")

    def test_the_past_and_what_has_changed_since(self):
        graph = self.client.create("g", min_left=2, min_right=2)
        graph.apply(itertools.product("ab", ["old1", "old2"]))
        then = graph.info().revision
        graph.apply(itertools.product("cd", ["new1", "new2"]), delete=[("a", "old1")])
        self.open("graph")
        self.page.get_by_label("A past revision or date").fill(str(then))
        self.page.keyboard.press("Enter")
        groups = self.card("Groups")
        expect(groups).to_contain_text("new1")
        self.assertIn("Past", self.status.text_content())
        expect(self.page.locator(".tiles dd")).to_have_text(["4", "4", "1", "7"])
        expect(self.card("Removed edges").locator("td")).to_have_text(["a", "old1"])
        groups.get_by_label("Order").select_option("removed")
        expect(groups).to_contain_text("lost an edge")
        groups.get_by_role("link").click()
        expect(self.main).to_contain_text(f"as it was at revision {then}.")
        expect(self.status).to_contain_text("Past")
        self.assertEqual([row["inside"] for row in self.exported_rows()], ["2", "2"])
        self.open("past", at="2999-01-01")
        expect(self.page.locator(".tiles dd")).to_have_text(["7", "0", "0", "7"])

    def test_the_search_lists_every_match(self):
        names = ["ice cream", "cream cheese", "Cream", "cream", "Émile", "José", "Иван", "Łódź"]
        self.client.create("g", track=["cores"], side_names=("basket", "item")).load(
            [*(("b", name) for name in names), *((f"user{i}", "José") for i in range(60))]
        )
        found = self.card("Vertices").locator("td a")
        self.open("search", text="cream")
        expect(found).to_have_text(["cream", "Cream", "cream cheese", "ice cream"])
        expect(self.card("Vertices").locator("td").nth(1)).to_have_text("item")
        for text, name in zip(("émile", " jose ", "иван", "lodz"), names[4:], strict=True):
            self.open("search", text=text)
            expect(found).to_have_text([name])
        self.open("search", text="user")
        self.page.get_by_role("link", name="Show the next").click()
        expect(found).to_have_count(10)

    def test_updates_keep_the_focus_the_selection_and_a_click(self):
        graph = self.client.create("g", min_left=2, min_right=2)
        graph.apply(itertools.product("ab", ["first", "second"]))
        self.open("graph")
        groups = self.card("Groups")
        link = groups.get_by_role("link", name=f"2 {TIMES} 2")
        link.focus()
        graph.apply(itertools.product("cde", "xy"))
        expect(groups.get_by_role("link")).to_have_count(2)
        expect(link).to_be_focused()
        groups.locator("bdi").last.select_text()
        chosen = self.page.evaluate("String(getSelection())")
        graph.apply(itertools.product("fghi", "vw"))
        expect(groups.get_by_role("link")).to_have_count(3)
        self.assertEqual(self.page.evaluate("String(getSelection())"), chosen)
        self.assertIn("first", chosen)

        link.hover()
        self.page.mouse.down()
        graph.apply(itertools.product("jklmn", "tu"))
        self.page.wait_for_timeout(1500)
        self.page.mouse.up()
        expect(self.card("Right vertices")).to_contain_text("first")

    def test_a_tap_picks_a_cell_and_zoom_keeps_it_in_view(self):
        self.client.create("g", track=["cores"]).load(itertools.product(range(100), repeat=2))
        self.page.set_viewport_size({"width": 360, "height": 700})
        self.open("group", left=0)
        canvas, matrix = self.page.locator("canvas"), self.page.get_by_role("application")
        expect(self.page.locator(".tiles")).to_contain_text("10,000")
        box = canvas.bounding_box()
        canvas.tap(position={"x": box["width"] - 4, "y": box["height"] - 4})
        expect(self.page.locator(".readout")).to_contain_text(f"99 {TIMES} 99: an edge")
        for _ in range(3):
            self.page.get_by_role("button", name="Zoom in").click()
        rest = "box => box.scrollHeight - box.scrollTop - box.clientHeight"
        self.assertLess(matrix.evaluate(rest), 5)
        self.assertGreater(matrix.evaluate("box => box.scrollTop"), 500)
