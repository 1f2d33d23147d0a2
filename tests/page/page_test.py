"""Rings on the page, and who may read it."""

import http.client
import itertools
import json
import random
import re
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit
from xml.etree import ElementTree

from browsing import HOSTILE, TOKEN, BrowserTest, ring_of
from playwright.sync_api import expect

from serving import ROOT


class PageTest(BrowserTest):
    def test_a_ring_appears_and_its_matrix_has_the_right_cells(self):
        self.page.goto(self.url)
        expect(self.page.get_by_text("no graphs yet")).to_be_visible()
        graph = self.create()
        self.page.get_by_role("link", name="g", exact=True).click()
        expect(self.card("Rings")).to_contain_text("No group stands out")
        bots, targets = [f"bot{i}" for i in range(14)], [f"target{i}" for i in range(14)]
        edges = ring_of(bots, targets)
        graph.apply(edges)
        expect(self.card("Rings")).to_contain_text("14 \u00d7 14")
        expect(self.card("Latest events")).to_contain_text("Ring 1 opened")
        expect(self.card("Maximum biclique")).to_contain_text("49 edges, exact")
        core = self.card("Cores").locator("tr").nth(4).locator("td").nth(3)
        expect(core).to_have_attribute("title", "14 left and 14 right vertices")

        # A busy account meets half of the targets by chance, so it is no member.
        near = {("busy", target) for target in targets[:7]}
        graph.apply([*near, ("bot0", "item0"), *(("busy", f"item{i}") for i in range(2000))])
        graph.rings()
        self.card("Rings").get_by_role("link").first.press("Enter")
        self.page.reload()
        expect(self.card("Left vertices")).to_contain_text("near miss")
        rows = self.exported_rows()
        self.assertEqual(
            {(r["vertex"], t) for r in rows for t in targets if r[t] == "1"}, edges | near
        )
        facts = {row["vertex"]: (row["inside"], row["outside"]) for row in rows}
        self.assertEqual(
            (facts["bot0"], facts["bot1"], facts["busy"]), (("13", "1"), ("13", "0"), ("7", "2000"))
        )
        self.assertEqual([row["role"] for row in rows], 7 * ["exact"] + 7 * ["member"] + ["near"])

        matrix, readout = self.page.get_by_role("application"), self.page.locator(".readout")
        for _ in range(8):
            matrix.press("ArrowDown")
        seen = set()
        for _ in targets:
            left, right, word = re.match(r"(\S+) . (\S+): (.*)", readout.inner_text()).groups()
            self.assertEqual((left, right) in edges, "edge" in word)
            seen.add(right)
            matrix.press("ArrowRight")
        self.assertEqual(seen, set(targets))
        painted = self.page.evaluate(
            """() => {
              const canvas = document.querySelector("canvas");
              const pen = canvas.getContext("2d");
              const at = (i, j) => pen.getImageData(
                canvas.width - 28 * (13 - j) - 10, canvas.height - 28 * (14 - i) - 8, 1, 1);
              const range = [...Array(14).keys()];
              return range.map((i) => range.map((j) => (at(i, j).data[3] ? "1" : "0")));
            }"""
        )
        self.assertEqual(painted, [list(row.values())[4:] for row in rows[:14]])

    def test_a_ring_in_time_has_a_timeline_and_can_be_saved_after_it_closes(self):
        options = {"within": "auto", "side_names": ("user", "film")}
        graph = self.client.create("g", track=["rings"], min_left=5, min_right=5, **options)
        dice, start, year = random.Random(1), 1_700_000_000, 365 * 86_400
        users, films = [f"user{i}" for i in range(10)], [*HOSTILE[:2], *"abcdef"]
        graph.load(
            (f"user{dice.randrange(800)}", film, start + dice.randrange(year))
            for film in 20 * [*films, *range(300)]
        )
        ring = [
            (user, film, start + year + 1000 * films.index(film) + users.index(user))
            for user, film in ring_of(users, films)
        ]
        graph.apply(ring)
        graph.rings()
        self.open("group", ring=1)
        expect(self.card("Film vertices")).to_contain_text(HOSTILE[0])
        expect(self.card("Timeline").locator("g.target")).to_have_count(len(films))
        bars = self.card("Around each period").locator("rect.members title").all_text_contents()
        self.assertEqual(sum(int(bar.split()[0]) for bar in bars), len(ring))

        graph.ignore(films)
        graph.rings()
        self.open("graph")
        self.card("Latest events").get_by_role("link", name="Ring 1").first.click()
        expect(self.page.locator("main")).to_contain_text(re.compile("Closed at .* dissolved"))
        saved = self.folder / "ring.html"
        saved.write_text(self.export("HTML"))
        self.ui.terminate()
        offline = self.browser.new_page(offline=True)
        self.addCleanup(offline.close)
        offline.goto(saved.as_uri())
        expect(offline.locator("g.target")).to_have_count(2 * len(films))
        expect(offline.locator("main")).to_contain_text(HOSTILE[1])
        expect(offline.locator("script, a, img")).to_have_count(0)

    def test_a_ring_whose_edges_have_expired_is_shown_as_it_was(self):
        graph = self.client.create("g", track=["rings"], window="100s", min_left=5, min_right=5)
        graph.apply((f"u{i}", f"v{j}", 1000 + i) for i in range(12) for j in range(8))
        for now in (1050, 1105, 1120):
            graph.apply((f"a{i}", f"b{i}", now) for i in range(1000))
            graph.rings()
        self.open("group", ring=1)
        expect(self.page.locator("main")).to_contain_text("dissolved through expiry")
        self.assertEqual([row["inside"] for row in self.exported_rows()], 6 * ["8"])
        expect(self.card("Timeline").locator("g.target")).to_have_count(8)
        self.card("Left vertices").get_by_role("link").first.click()
        expect(self.main).to_contain_text("with 8 edges")
        self.page.go_back()
        self.card("Events").get_by_role("link").first.click()
        opened = graph.ring_events(1)[0].ring.revision
        expect(self.page.locator("main")).to_contain_text(f"as it was at revision {opened}.")
        self.assertEqual([row["inside"] for row in self.exported_rows()], 12 * ["8"])

    def test_a_long_list_of_rings_can_be_read_to_its_end(self):
        graph = self.create()
        for ring in range(31):
            members = [f"{ring}-{i}" for i in range(7)]
            graph.apply(ring_of(members, members))
        graph.rings()
        self.open("graph")
        self.card("Rings").get_by_role("link", name="Show all").click()
        expect(self.card("Rings").locator("tbody tr")).to_have_count(31)

    def test_hostile_names_are_inert(self):
        graph = self.create()
        graph.apply(ring_of([*HOSTILE, *"abcde"], [*HOSTILE, *"vwxyz"]))
        graph.rings()
        self.open("group", ring=1)
        expect(self.card("Left vertices")).to_contain_text(HOSTILE[0])
        names = {row["vertex"] for row in self.exported_rows()}
        self.assertLessEqual(
            {HOSTILE[1], "'=HYPERLINK(1)", HOSTILE[3], "right\\u202eleft\\u0001"}, names
        )
        picture = ElementTree.fromstring(self.export("SVG"))
        tags = {element.tag.partition("}")[2] for element in picture.iter()}
        self.assertEqual(tags, {"svg", "rect", "text", "title", "g", "path"})
        self.assertIn(HOSTILE[1], picture.itertext())
        for name in HOSTILE[:4]:
            self.page.get_by_role("searchbox").fill(name)
            self.page.keyboard.press("Enter")
            self.card("Vertices").get_by_role("link", name=name).first.click()
            expect(self.page.get_by_role("heading", level=1)).to_have_text(name)
            expect(self.card("Rings")).to_contain_text("Ring 1")
            expect(self.card("Cores")).to_contain_text("\u03b1 9, \u03b2 9")
        self.card("Largest bicliques").get_by_role("link").first.click()
        expect(self.card("Left vertices")).to_contain_text(HOSTILE[3])
        self.assertIsNone(self.page.evaluate("window.hacked"))

    def test_it_survives_a_restart_and_says_when_it_is_stale(self):
        graph = self.create()
        self.open("graph")
        expect(self.page.locator(".tiles")).to_contain_text("4,000")
        self.kill()
        expect(self.page.get_by_role("status")).to_contain_text("Stale")
        expect(self.page.locator(".tiles")).to_contain_text("4,000")
        self.start(*self.flags)
        graph.apply(ring_of("abcdefghij", "qrstuvwxyz"))
        expect(self.card("Latest events")).to_contain_text("Ring 1 opened")
        expect(self.page.get_by_role("status")).to_contain_text("Live")
        graph.drop()
        expect(self.page.locator("main")).to_contain_text("Unknown graph")
        self.ui.terminate()
        self.assertEqual(self.ui.wait(30), 0)
        expect(self.page.locator("#stale")).to_contain_text("has stopped")

    def test_a_suspension_is_explained_and_fits_a_narrow_window(self):
        graph = self.create(track=["bicliques", "rings", "cores"], on_overflow="suspend")
        graph.apply(ring_of(range(16), range(16)))
        graph.rings()
        self.page.set_viewport_size({"width": 360, "height": 700})
        for view, text in (
            ("", "biclique alter g --keep"),
            ("graph", "Ring 1"),
            ("group", "exact biclique"),
        ):
            self.open(view, ring=1)
            expect(self.page.locator("main")).to_contain_text(text)
            self.assertLessEqual(self.page.evaluate("document.documentElement.scrollWidth"), 360)

    def test_a_graph_that_keeps_its_best_groups_shows_their_size(self):
        graph = self.client.create("g", keep=10)
        graph.load(itertools.permutations(range(8), 2))
        self.open("graph")
        expect(self.page.locator("main")).to_contain_text("keeps the best 10")
        expect(self.page.locator("main")).to_contain_text(re.compile(r"Listed from size\s*7 . \d"))

    def test_a_listing_that_is_behind_says_so(self):
        graph = self.client.create("g", listing="background")
        for number in range(5):
            graph.apply([(number, number)])

        # A real listing catches up before the page could show it.
        def behind(route):
            body = re.sub(r'"listingLag":\s*\d+', '"listingLag":3', route.fetch().text())
            route.fulfill(body=body, content_type="application/json")

        self.page.route("**/api/**", behind)
        self.open("graph")
        expect(self.page.locator("main")).to_contain_text("the last 3 batches")
        expect(self.page.locator("main")).to_contain_text("that of revision 2")
        self.page.unroute_all(behavior="ignoreErrors")
        expect(self.page.locator("main")).not_to_contain_text("Groups behind")

    def test_a_general_graph_shows_its_cliques(self):
        graph = self.client.create("g", kind="general")
        graph.apply(
            [*itertools.combinations("abcde", 2), *(("f", v) for v in "abcd"), ("x", "y")][1:]
        )
        self.open("graph")
        self.card("Largest cliques").get_by_role("link", name="Clique of 4").first.click()
        expect(self.card("Vertices")).to_contain_text("near miss")
        self.page.keyboard.press("/")
        self.page.keyboard.type("y\n")
        expect(self.card("Largest cliques")).to_contain_text("Clique of 2")

    def test_a_matrix_of_a_million_cells_can_be_walked(self):
        graph = self.client.create("g", track=["cores"])
        graph.load(itertools.product(range(1000), repeat=2))
        self.open("group", left=random.Random(1).randrange(1000))
        expect(self.page.locator(".tiles")).to_contain_text("1,000 \u00d7 1,000")
        matrix = self.page.get_by_role("application")
        for key in (*"++++++", "PageDown", "PageDown", "PageDown", "PageDown"):
            matrix.press(key)
        expect(self.page.locator(".readout")).to_contain_text("an edge")
        self.assertGreater(matrix.evaluate("element => element.scrollTop"), 0)
        self.assertLess(self.page.locator("canvas").bounding_box()["height"], 1000)

    def test_only_those_with_the_address_can_read(self):
        self.create()
        address = urlsplit(self.url)

        def get(path, method="GET", **headers):
            connection = http.client.HTTPConnection(address.netloc)
            self.addCleanup(connection.close)
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            body = response.read().decode()
            self.assertNotIn(TOKEN, body + str(response.headers))
            self.assertIn("default-src 'none'", response.headers["Content-Security-Policy"])
            return response.status, body

        graphs = address.path + "api/graphs"
        self.assertEqual(json.loads(get(graphs)[1])[0]["edges"], 4000)
        self.assertEqual(get(address.path)[0], 200)
        for path in ("/", "/api/graphs", f"/{'0' * 32}/api/graphs"):
            self.assertEqual(get(path)[0], 403)
        for header in (
            {"Host": f"other.example:{address.port}"},
            {"Host": "127.0.0.1.example"},
            {"Origin": "http://other.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Sec-Fetch-Site": "cross-site"},
        ):
            self.assertEqual(get(graphs, **header)[0], 403)
        self.assertEqual(get(graphs, "POST")[0], 405)
        self.assertEqual(get(address.path + "../../etc/passwd")[0], 404)
        wide = subprocess.run(
            [*self.ui_command(), "--listen", "0.0.0.0:0"], capture_output=True, timeout=30
        )
        self.assertIn(b"--allow-remote", wide.stderr)

    def test_it_sleeps_while_nobody_looks(self):
        def wake_ups():
            threads = Path(f"/proc/{self.ui.pid}/task").glob("*/status")
            pattern = r"\nvoluntary_ctxt_switches:\s+(\d+)"
            return sum(int(re.search(pattern, one.read_text())[1]) for one in threads)

        start, before = time.monotonic(), wake_ups()
        time.sleep(2)
        # gRPC's timers make about five. A loop that sleeps for 20 ms would make fifty.
        self.assertLess(wake_ups() - before, 40 * (time.monotonic() - start))

    def test_the_demo_shows_its_ring(self):
        demo = self.run_program(sys.executable, ROOT / "client/demo/demo.py", self.programs, "--ui")
        link = next(line for line in demo.stdout if "http://" in line).split()[-1]
        self.url = link.partition("#")[0]
        self.page.goto(link)
        expect(self.card("Rings")).to_contain_text("ring1-bot")
