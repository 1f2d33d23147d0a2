"""Runs a daemon for as long as another process lives. Usage: _guard.py PID FOLDER COMMAND...

It is a process of its own so that it can stop the daemon, and remove the temporary FOLDER, after
its parent has been killed.
"""

import contextlib
import ctypes
import os
import shutil
import signal
import subprocess
import sys
import time

_PR_SET_PDEATHSIG = 1
_GRACE_SECONDS = 30


def _die_with_parent() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def main(parent: str, folder: str, *command: str) -> int:
    asked_to_stop: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: asked_to_stop.append(number))
    with subprocess.Popen(command, preexec_fn=_die_with_parent, umask=0o077) as daemon:
        while daemon.poll() is None and not asked_to_stop and os.getppid() == int(parent):
            time.sleep(0.05)
        if asked_to_stop:
            daemon.terminate()
            with contextlib.suppress(subprocess.TimeoutExpired):
                daemon.wait(_GRACE_SECONDS)
        daemon.kill()
    shutil.rmtree(folder, ignore_errors=True)
    return daemon.returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
