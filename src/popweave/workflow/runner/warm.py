"""Start jobs from a process that has their libraries loaded already.

Importing takes longer than most jobs' work. So a server imports once, and forks for each job that
`scripts/warm.py` hands over. Each job is still a process of its own. Without a server, that script
runs the job in the ordinary way.
"""

import atexit
import gc
import importlib
import os
import re
import runpy
import select
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

SWITCH = "POPWEAVE_NO_FORK_SERVER"
ADDRESS = "POPWEAVE_WARM"
_LIBRARIES = (
    "snakemake.iocontainers snakemake.logging snakemake.script popweave.config.inputs "
    "popweave.core.job popweave.core.store pyarrow.parquet"
)
_IMPORT = re.compile(r"^from (popweave[\w.]*) import", re.MULTILINE)


def start_server() -> None:
    """The server ends when its standard input closes, and so with this process, even if killed."""
    settings = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")
    # glibc would hand each batch's memory back to the kernel, and fault it in again for the next.
    settings |= {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
    # Arrow's allocator would start a thread, and a process that has threads must not fork.
    settings["JE_ARROW_MALLOC_CONF"] = "background_thread:false"
    settings["ARROW_DEFAULT_MEMORY_POOL"] = "system"  # two allocators would each keep their own
    command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
    server = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | settings)
    assert server.stdout is not None
    os.environ[ADDRESS] = os.fsdecode(server.stdout.readline().strip())
    atexit.register(server.communicate)


def _serve() -> None:
    # The folder is open to this user alone, and so is the socket in it.
    with (
        tempfile.TemporaryDirectory(prefix="popweave") as folder,
        socket.socket(socket.AF_UNIX) as door,
    ):
        door.bind(address := os.path.join(folder, "socket"))
        os.environ[ADDRESS] = address
        door.listen(256)
        print(address, flush=True)
        gc.set_threshold(50_000)  # jobs make many small objects, and hardly any cycles
        _load(_LIBRARIES.split())
        seen = set()
        while sys.stdin not in select.select([door, sys.stdin], [], [])[0]:
            with door.accept()[0] as client:
                message, streams, _, _ = socket.recv_fds(client, 1 << 16, 2)
                folder, *arguments = os.fsdecode(message).split("\0")
                with suppress(Exception):  # the job will meet the same fault, and report it
                    # What only one job needs would make all later jobs larger for nothing.
                    modules = tuple(_IMPORT.findall(Path(folder, arguments[0]).read_text("utf-8")))
                    _load(modules if modules in seen else ())
                    seen.add(modules)
                if not os.fork():
                    door.close()
                    _run(client, streams, folder, arguments)
                for stream in streams:
                    os.close(stream)
            _reap(os.WNOHANG)
    _reap(0)


def _load(modules: Iterable[str]) -> None:
    for module in modules:
        importlib.import_module(module)
    gc.freeze()  # a job's collector would touch every object, and so copy every page


def _reap(options: int) -> None:
    """Collect ended jobs, so that their time counts towards the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _run(client: socket.socket, streams: list[int], folder: str, arguments: list[str]) -> NoReturn:
    """Run a script with the client's arguments and output, and send back its exit status."""
    status = 1
    try:
        for stream, standard in zip(streams, (1, 2), strict=True):
            os.dup2(stream, standard)
        sys.argv = arguments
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
