"""A TCP proxy on loopback that a test can cut."""

import contextlib
import socket
import threading


def split(address):
    host, _, port = address.rpartition(":")
    return host, int(port)


class Link:
    def __init__(self, address, target):
        self.address, self.target = address, target
        self._open = threading.Event()
        self._open.set()
        self._listener = socket.create_server(split(address))
        threading.Thread(target=self._accept, daemon=True).start()

    @contextlib.contextmanager
    def cut(self):
        """Nothing gets through, and nothing is refused. What was sent arrives afterwards."""
        self._open.clear()
        try:
            yield
        finally:
            self._open.set()

    def _accept(self):
        while True:
            threading.Thread(
                target=self._join, args=self._listener.accept()[:1], daemon=True
            ).start()

    def _join(self, near):
        with (
            contextlib.suppress(OSError),
            near,
            socket.create_connection(split(self.target)) as far,
        ):
            back = threading.Thread(target=self._pump, args=(far, near), daemon=True)
            back.start()
            self._pump(near, far)
            back.join()

    def _pump(self, source, sink):
        with contextlib.suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(1 << 16):
                self._open.wait()
                sink.sendall(data)
        with contextlib.suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
