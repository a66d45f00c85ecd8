"""Keep a Dask cluster's sockets on this machine, in this process and in all that it starts.

Unless it is given a host, Dask finds its own address by pointing a socket at a public one.
"""

import os
import socket
from contextlib import contextmanager
from pathlib import Path

_METHODS = ("bind", "connect", "connect_ex", "sendto")


def watch(log, patch=setattr):
    """Note each address that a socket is given, and refuse it unless it is 127.0.0.1."""

    def guarded(name):
        original = getattr(socket.socket, name)

        def method(self, *arguments):
            if self.family in (socket.AF_INET, socket.AF_INET6):
                host = arguments[-1][0]
                with Path(log).open("a") as file:
                    print(os.getpid(), name, repr(host), file=file)
                if host != "127.0.0.1":
                    raise RuntimeError(f"{name} to {host!r} would leave the loopback address")
            return original(self, *arguments)

        return method

    for name in _METHODS:
        patch(socket.socket, name, guarded(name))


@contextmanager
def only_loopback(folder):
    """Give the block a function that lists (pid, method, host), and check the hosts at its end."""
    import pytest  # here, since the workers import this module too

    log = folder / "sockets.log"
    log.touch()
    (folder / "sitecustomize.py").write_text(f"import loopback\nloopback.watch({str(log)!r})\n")

    def uses():
        return [tuple(line.split()) for line in log.read_text().splitlines()]

    with pytest.MonkeyPatch.context() as patch:
        for path in (folder, Path(__file__).parent):
            patch.setenv("PYTHONPATH", str(path), prepend=os.pathsep)
        watch(log, patch.setattr)
        yield uses
    assert {host for _, _, host in uses()} == {"'127.0.0.1'"}
