"""The page of `biclique ui`, in Chromium and against a real daemon."""

import csv
import io
import itertools
import shutil
import subprocess
from urllib.parse import urlencode

from playwright.sync_api import expect, sync_playwright

import biclique
from serving import DaemonTest

TOKEN = "a-token-that-no-browser-sees"
HOSTILE = [
    '<img src=x onerror="window.hacked=1">',
    "</script><script>window.hacked=1</script>",
    "=HYPERLINK(1)",
    'a,"b"&graph=c#d',
    "right\u202eleft\x01",
]
BACKGROUND = [(f"user{i}", f"item{i // 2}") for i in range(4000)]


def ring_of(lefts, rights):
    """Every member lacks one edge."""
    pairs = itertools.product(enumerate(lefts), enumerate(rights))
    return {(a, b) for (i, a), (j, b) in pairs if i % len(rights) != j}


class BrowserTest(DaemonTest):
    most_groups = "5000"

    @classmethod
    def setUpClass(cls):
        expect.set_options(timeout=60_000)
        playwright = cls.enterClassContext(sync_playwright())
        # Nothing but the page's own server is to be reached.
        flags = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        cls.browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=flags
        )

    def setUp(self):
        super().setUp()
        (self.folder / "tokens").write_text(f"admin {TOKEN}\n")
        (self.folder / "token").write_text(TOKEN)
        self.flags = ("--token-file", self.folder / "tokens", "--max-groups", self.most_groups)
        self.start(*self.flags)
        self.client = self.enterContext(biclique.Client(self.address, token=TOKEN))
        self.ui = self.run_program(*self.ui_command())
        self.url = self.ui.stdout.readline().strip()
        self.page = self.browser.new_page(has_touch=True)
        self.addCleanup(self.page.close)
        self.main, self.status = self.page.locator("main"), self.page.get_by_role("status")
        self.errors = []
        self.page.on("pageerror", self.note)
        self.page.on(
            "console", lambda line: "Security Policy" in line.text and self.note(line.text)
        )
        self.page.on("request", lambda sent: sent.url.startswith(self.url) or self.note(sent.url))

    def note(self, error):
        self.errors.append(error)

    def tearDown(self):
        self.assertEqual(self.errors, [])

    def ui_command(self):
        access = ("--server", self.address, "--token-file", self.folder / "token")
        return self.programs / "biclique", "ui", *access

    def run_program(self, *command):
        process = self.enterContext(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        self.addCleanup(process.terminate)
        return process

    def create(self, **options):
        track = ["rings", "maximum", "cores"]
        graph = self.client.create("g", **{"track": track, "min_left": 5, "min_right": 5} | options)
        graph.apply(BACKGROUND)
        return graph

    def open(self, view, **query):
        self.page.goto(f"{self.url}#/{view}?{urlencode({'graph': 'g'} | query, doseq=True)}")

    def card(self, name):
        return self.page.get_by_role("region", name=name, exact=True)

    def export(self, kind):
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=f"Export {kind}").click()
        return download.value.path().read_text("utf-8-sig")

    def exported_rows(self):
        header, *rows = csv.reader(io.StringIO(self.export("CSV")))
        return [dict(zip(header, row, strict=True)) for row in rows if row[0]]
