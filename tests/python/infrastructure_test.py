"""Clients behind a proxy and a changing name, and a daemon whose files and disk change under it."""

import json
import os
import re
import resource
import shutil
import socket
import subprocess
import sys
import time
import unittest
import warnings
from pathlib import Path

import biclique
from serving import ROOT, DaemonTest

NGINX = """
daemon off; master_process off; pid nginx.pid; error_log error.log;
events {{}}
http {{
  access_log off; client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi;
  uwsgi_temp_path uwsgi; scgi_temp_path scgi;
  {server}
}}
"""
PYTHON_WATCH = """
import biclique, json, sys
for change in biclique.Client(sys.argv[1]).graph("example").watch(after=0, until=2):
    print(json.dumps({"event": "commit", "revision": change.revision}), flush=True)
"""


def eventually(holds):
    give_up = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < give_up
        time.sleep(0.02)


class Rig(DaemonTest):
    def spawn(self, *command, **options):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        process = self.enterContext(subprocess.Popen(command, **pipes, **options))
        self.addCleanup(process.kill)
        return process

    def apply(self, edges):
        with biclique.Client(self.address) as client:
            client.graph("example").apply(edges)

    def begin_watches(self, address, **options):
        """The command's and Python's, once they have revision 1. They end at revision 2."""
        with biclique.Client(self.address) as client:
            client.create("example").apply([("ann", "tea")])
        flags = "--after", "0", "--until", "2", "--counts", "--json", "--server", address
        watches = [
            self.spawn(self.programs / "biclique", "watch", "example", *flags, **options),
            self.spawn(sys.executable, "-c", PYTHON_WATCH, address, **options),
        ]
        for watch in watches:
            while json.loads(watch.stdout.readline())["event"] != "commit":
                pass
        return watches

    def end_watches(self, watches, timeout=60):
        self.apply([("bob", "tea")])
        for watch in watches:
            self.assertEqual(watch.wait(timeout), 0)
            self.assertEqual(json.loads(watch.stdout.readlines()[-1])["revision"], 2)


@unittest.skipUnless(shutil.which("nginx"), "nginx is absent")
class ProxyTest(Rig):
    def proxy(self, without=""):
        """With the settings of the manual."""
        self.start()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            place = probe.getsockname()
        address = f"127.0.0.1:{place[1]}"
        server = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)[
            1
        ]
        server = server.replace("127.0.0.1:7410", address).replace("127.0.0.1:7411", self.address)
        (self.folder / "nginx.conf").write_text(NGINX.format(server=server.replace(without, "")))
        self.spawn("nginx", "-p", self.folder, "-c", "nginx.conf", "-e", "error.log")

        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(place) == 0

        eventually(listens)
        return address

    def test_watches_outlast_a_restart_of_the_daemon(self):
        address = self.proxy()
        watches = self.begin_watches(address)
        node = self.spawn("node", ROOT / "client/examples/node/subscriber.js", address)
        graph = self.enterContext(biclique.Client(address)).graph("example")
        net = self.enterContext(graph.watch(every=0))
        time.sleep(1)  # For Node to begin its watch.
        self.kill()
        time.sleep(1)  # For the clients to meet a proxy that has no daemon.
        self.start()
        self.end_watches(watches)
        self.assertEqual(next(net).revision, 2)
        *copy, _ = map(json.loads, node.communicate("cid tea\n", 60)[0].splitlines())
        self.assertEqual([sorted(one["left"]) for one in copy], [["ann", "bob", "cid"]])

    def load(self, address):
        edges = [(f"user-{i:020}", f"item-{i:020}") for i in range(50_000)]
        client = self.enterContext(biclique.Client(address, retry_for=5))
        client.create("a", track=["cores"])
        flags = "--server", address, "--retry-for", "5s"
        self.command = subprocess.run(
            [self.programs / "biclique", "load", "a", "-", *flags],
            input="".join(f"{left}\t{right}\n" for left, right in edges),
            capture_output=True,
            text=True,
        )
        return client.create("b", track=["cores"]).load(edges)

    def test_a_large_load_passes(self):
        self.assertEqual(self.load(self.proxy()).edges_inserted, 50_000)
        self.assertEqual(self.command.returncode, 0, self.command.stderr)

    def test_a_load_over_the_default_limit_names_the_setting(self):
        with self.assertRaisesRegex(biclique.BicliqueError, "proxy .* `client_max_body_size 0`"):
            self.load(address := self.proxy(without="client_max_body_size 0;"))
        self.assertRegex(self.command.stderr, "proxy .* `client_max_body_size 0`")
        graph = self.enterContext(biclique.Client(address, retry_for=5)).graph("a")
        graph.ignore(range(10**9, 10**9 + 80_000))
        self.assertEqual(len(graph.ignored()), 80_000)


@unittest.skipUnless(any(Path("/usr/lib").glob("*/libnss_wrapper.so")), "nss_wrapper is absent")
class NameTest(Rig):
    def test_watches_follow_the_daemon_to_a_new_address(self):
        self.start()
        port, hosts = self.address.rpartition(":")[2], self.folder / "hosts"
        hosts.write_text("127.0.0.1 daemon.localhost\n")
        names = {"LD_PRELOAD": "libnss_wrapper.so", "NSS_WRAPPER_HOSTS": str(hosts)}
        variables = os.environ | names | {"GRPC_DNS_RESOLVER": "native"}
        watches = self.begin_watches(f"daemon.localhost:{port}", env=variables)
        self.kill()
        time.sleep(1.1)  # The wrapper looks at the file's time in whole seconds.
        hosts.write_text("127.0.0.2 daemon.localhost\n")
        self.address = f"127.0.0.2:{port}"
        self.start()
        self.end_watches(watches, timeout=20)  # By default, gRPC asks again only after 30 s.


class TroubleTest(Rig):
    def test_a_secret_that_kubernetes_swaps_takes_effect(self):
        def publish(version):
            (self.folder / version).mkdir()
            (self.folder / version / "tokens").write_text(f"read {version * 16}\n")
            (self.folder / "next").symlink_to(version)
            (self.folder / "next").replace(self.folder / "current")

        def accepts(version):
            with biclique.Client(self.address, token=version * 16) as client:
                try:
                    return client.graphs() == []
                except biclique.AccessError:
                    return False

        publish("a")
        (self.folder / "tokens").symlink_to("current/tokens")
        self.start("--token-file", self.folder / "tokens")
        self.assertTrue(accepts("a"))
        publish("b")
        eventually(lambda: accepts("b"))
        self.assertFalse(accepts("a"))

    def test_reads_go_on_when_the_disk_fills_before_the_background_work_ends(self):
        self.start()
        client = self.enterContext(biclique.Client(self.address))
        graph = client.create("g", track=["rings", "bicliques", "maximum"], listing="background")
        graph.apply([(u, v) for u in range(17) for v in range(17) if u != v])
        resource.prlimit(self.daemon.pid, resource.RLIMIT_FSIZE, (1, 1))
        self.assertRaises(biclique.BicliqueError, graph.apply, [("one", "more")])
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            graph.rings()
        self.assertEqual(len(caught), min(graph.stats(wait=True).rings_lag, 1))
        self.assertEqual((graph.count(), graph.count(at=1)), (2**17 - 2, 2**17 - 2))
        self.assertEqual(graph.maximum(wait=True).edges, 72)
        self.assertTrue(next(graph.watch(snapshot=True, min_left=17)).snapshot)

    def test_a_list_to_ignore_is_applied_whole_or_not_at_all(self):
        self.start("--max-request-size", "1MiB")
        graph = self.enterContext(biclique.Client(self.address)).create("g", track=["rings"])
        names = [f"account-{i:07}" for i in range(30_000)]

        def ignore(lines):
            command = self.programs / "biclique", "ignore", "g", "-", "--server", self.address
            text = "".join(f"{line}\n" for line in lines).encode(errors="surrogateescape")
            return subprocess.run(command, input=text, capture_output=True).stderr.decode()

        with self.assertRaisesRegex(biclique.InvalidArgumentError, "30001: .* too long"):
            graph.ignore([*names, "x" * 9999])
        self.assertRegex(ignore(["", *names, "x" * 9999]), "line 30002: .* too long")
        self.assertRegex(ignore(["", *names, "\udcff"]), r"\b30002\b")
        self.assertEqual((graph.ignored(), graph.info().revision), (set(), 0))
        self.assertRaises(biclique.InvalidArgumentError, graph.ignored, "lft")
        self.assertEqual(ignore(names), "")
        self.assertEqual((graph.ignored(), graph.info().revision), (set(names), 1))
        more = [f"account-{i:07}" for i in range(70_000)]
        graph.ignore(more, remove=True)
        self.assertEqual(graph.ignored(), set())
        self.assertRegex(
            ignore([*more, "x" * 9999]), r"line 70001: .* only its first \d+ names are applied"
        )
