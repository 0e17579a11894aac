"""Start the jobs of a local run from a process that has numpy and pyarrow loaded already.

Importing them takes longer than fitting and writing the median region. So a server imports them
once, and forks for each job that `scripts/warm.py` hands over. Each job is still a process of its
own. Without the server, as on a cluster, that script runs the job in the ordinary way.
"""

import importlib
import os
import runpy
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from typing import NoReturn

ADDRESS = "POPWEAVE_WARM_SOCKET"  # scripts/warm.py has this name too, as it may import nothing
_PRELOADED = ["popweave.pipeline.region", "numpy.random", "pyarrow.fs"]


def start_server() -> "subprocess.Popen[bytes]":
    """The server ends when the returned object's stdin closes, and so with this process."""
    single = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    command, pipe = [sys.executable, "-m", __name__], subprocess.PIPE
    server = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | single)
    assert server.stdout is not None
    os.environ[ADDRESS] = os.fsdecode(server.stdout.readline().strip())
    return server


def _serve() -> None:
    import select

    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # ended jobs leave no zombies
    # The folder is open to this user alone, and so is the socket in it.
    with (
        tempfile.TemporaryDirectory(prefix="popweave") as folder,
        socket.socket(socket.AF_UNIX) as door,
    ):
        door.bind(address := os.path.join(folder, "socket"))
        door.listen(256)
        print(address, flush=True)
        for module in _PRELOADED:
            importlib.import_module(module)
        while sys.stdin not in select.select([door, sys.stdin], [], [])[0]:
            with door.accept()[0] as client:
                if not os.fork():
                    door.close()
                    _run(client)


def _run(client: socket.socket) -> NoReturn:
    """Run a script with the client's arguments and output, and send back its exit status."""
    status = 1
    try:
        message, streams, _, _ = socket.recv_fds(client, 1 << 16, 2)
        for stream, standard in zip(streams, (1, 2), strict=True):
            os.dup2(stream, standard)
        folder, *sys.argv = os.fsdecode(message).split("\0")
        os.chdir(folder)
        # The client sends no more, so this returns only if Snakemake has killed it.
        threading.Thread(target=lambda: client.recv(1) or os._exit(1), daemon=True).start()
        runpy.run_path(sys.argv[0], run_name="__main__")
        status = 0
    except SystemExit as leaving:
        status = int(bool(leaving.code))
    except Exception:
        traceback.print_exc()
    finally:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
            client.send(bytes([status]))
        finally:
            os._exit(status)


if __name__ == "__main__":
    try:
        _serve()
    except (KeyboardInterrupt, OSError):  # the jobs then start in the ordinary way
        sys.exit(1)
