"""Start jobs from a process that has their libraries loaded already.

Importing takes longer than most jobs' work. So a server imports once, and forks for each job that
`scripts/warm.py` hands over. Each job is still a process of its own. Without a server, that script
runs the job in the ordinary way.
"""

import atexit
import gc
import importlib
import os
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
# These act as a process starts, or as it loads its libraries.
ENVIRONMENT = {
    **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"),
    # glibc would hand each batch's memory back to the kernel, and fault it in again for the next.
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    "MALLOC_TRIM_THRESHOLD_": str(2**26),
    # Arrow's allocator would start a thread, and a process that has threads must not fork.
    "JE_ARROW_MALLOC_CONF": "background_thread:false",
    "ARROW_DEFAULT_MEMORY_POOL": "system",  # two allocators would each keep their own
}
_LIBRARIES = (
    "snakemake.iocontainers snakemake.logging snakemake.script popweave.config.inputs "
    "popweave.core.job popweave.core.store pyarrow.parquet"
)
_serving: list[str] = []  # the address of this process's server


def start_server() -> None:
    """Start one as a new process, unless this process has one already."""
    if not _serving:
        command, pipe = [sys.executable, "-P", "-m", __name__], subprocess.PIPE
        server = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=os.environ | ENVIRONMENT)
        assert server.stdout is not None
        _serving.append(os.fsdecode(server.stdout.readline().strip()))
        atexit.register(server.communicate)
    os.environ[ADDRESS] = _serving[0]


def fork_server() -> None:
    """Load the libraries here, and split one off. This process must have no threads yet."""
    _load(_LIBRARIES.split())
    (orders, lifeline), (answer, address) = os.pipe(), os.pipe()
    if not (server := os.fork()):
        os.dup2(orders, 0)
        os.dup2(address, 1)
        for end in (orders, lifeline, answer, address):
            os.close(end)
        try:
            _serve()
        finally:
            os._exit(0)
    os.close(orders)
    os.close(address)
    with open(answer, "rb") as file:
        _serving.append(os.fsdecode(file.readline().strip()))
    atexit.register(os.waitpid, server, 0)
    atexit.register(os.close, lifeline)


def _serve() -> None:
    """It ends when its standard input closes, and so with the run, even if that is killed."""
    # The folder is open to this user alone, and so is the socket in it.
    with (
        tempfile.TemporaryDirectory(prefix="popweave") as folder,
        socket.socket(socket.AF_UNIX) as door,
    ):
        door.bind(address := os.path.join(folder, "socket"))
        door.listen(256)
        print(address, flush=True)
        gc.set_threshold(50_000)  # jobs make many small objects, and hardly any cycles
        gc.enable()
        _load(_LIBRARIES.split())
        while 0 not in select.select([door.fileno(), 0], [], [])[0]:
            with door.accept()[0] as client:
                message, streams, _, _ = socket.recv_fds(client, 1 << 16, 2)
                job, _, variables = os.fsdecode(message).partition("\0\0")
                directory, *arguments = job.split("\0")
                # Snakemake calls its copy of a script `tmp<random>.<name>.py`.
                imported = Path(folder, Path(arguments[0]).name.partition(".")[2] + ".modules")
                _load_as_before(imported)
                if not os.fork():
                    door.close()
                    os.environ.update(word.partition("=")[::2] for word in variables.split("\0"))
                    _run(client, streams, directory, arguments, imported)
                for stream in streams:
                    os.close(stream)
            _reap(os.WNOHANG)
    _reap(0)


def _load(modules: Iterable[str]) -> None:
    for module in modules:
        importlib.import_module(module)
    gc.freeze()  # a job's collector would touch every object, and so copy every page


def _load_as_before(listing: Path) -> None:
    """Import what earlier jobs of a script did. Those of a script that runs once are never loaded,
    as they would make all later jobs larger for nothing."""
    if listing.exists():
        modules = listing.read_text().split()
        listing.unlink()
        for module in modules:
            with suppress(Exception):  # a job will meet the same fault, and report it
                importlib.import_module(module)
        gc.freeze()


def _reap(options: int) -> None:
    """Collect ended jobs, so that their time counts towards the run's."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _run(
    client: socket.socket, streams: list[int], folder: str, arguments: list[str], imported: Path
) -> NoReturn:
    """Run a script with the client's arguments and output, and send back its exit status.

    The modules that it had to import are added to the file `imported`.
    """
    status, loaded = 1, set(sys.modules)
    try:
        for stream, standard in zip(streams, (1, 2), strict=True):
            os.dup2(stream, standard)
        sys.argv = arguments
        os.chdir(folder)
        # The client sends no more, so this returns only if Snakemake has killed it.
        threading.Thread(target=lambda: client.recv(1) or os._exit(1), daemon=True).start()
        runpy.run_path(sys.argv[0], run_name="__main__")
        status = 0
        with suppress(OSError), imported.open("a") as listing:
            listing.writelines(f"{name}\n" for name in list(sys.modules) if name not in loaded)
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
