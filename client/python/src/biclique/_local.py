"""A private daemon."""

import os
import secrets
import subprocess
import sys
import tempfile
import time
import weakref
from pathlib import Path

from biclique._connection import Connection
from biclique._programs import find_program
from biclique.client import Client
from biclique.errors import UnavailableError


def _stop(guard: subprocess.Popen[bytes], owner: int) -> None:
    if os.getpid() == owner:
        guard.terminate()
        guard.wait()


class _LocalClient(Client):
    def __init__(self, connection: Connection, guard: subprocess.Popen[bytes]) -> None:
        self._connection = connection
        # Graphs hold the connection, and may outlive the client.
        self._stop = weakref.finalize(connection, _stop, guard, os.getpid())

    def close(self) -> None:
        super().close()
        self._stop()


def local(folder: str | os.PathLike[str] | None = None, **flags: str | int) -> Client:
    """Starts a daemon that only this process can use, and that ends with it or with `close`.

    Its data is temporary unless there is a `folder`. Keywords are its flags: `threads=4`.
    """
    program = find_program("bicliqued", "local()")
    data = None if folder is None else Path(folder).expanduser().absolute()
    if data is not None:
        data.mkdir(mode=0o700, parents=True, exist_ok=True)
    own, token = Path(tempfile.mkdtemp(prefix="biclique-")), secrets.token_hex(32)
    (own / "token").touch(mode=0o600)
    (own / "token").write_text(f"admin {token}\n")
    settings = {
        "log_level": "error",
        **flags,
        "data_dir": data or own / "data",
        "listen": "127.0.0.1:0",
        "address_file": own / "address",
        "token_file": own / "token",
    }
    guarded = [
        sys.executable,
        "-I",
        str(Path(__file__).with_name("_guard.py")),
        str(os.getpid()),
        str(own),
    ]
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        # In a session of its own, it is spared the interrupt that stops a notebook's cell.
        guard = subprocess.Popen(
            [*guarded, program, *(f"--{k.replace('_', '-')}={v}" for k, v in settings.items())],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env={k: v for k, v in os.environ.items() if not k.startswith("BICLIQUED_")},
            start_new_session=True,
        )
        try:
            while not (own / "address").exists():
                if guard.poll() is not None:
                    log.seek(0)
                    raise UnavailableError(f"bicliqued did not start: {log.read().strip()}")
                time.sleep(0.01)
            address = (own / "address").read_text().strip()
        except BaseException:
            _stop(guard, os.getpid())
            raise
    return _LocalClient(Connection(address, None, None, token, None, retry_for=1), guard)
