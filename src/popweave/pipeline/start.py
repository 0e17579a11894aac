"""What happens once, when a run is about to start its first job."""

import errno
import fcntl
from pathlib import Path
from typing import IO, Any

from popweave.config.schema import Config
from popweave.core.errors import InputError
from popweave.core.job import plain_errors
from popweave.pipeline.interpreter import warm_scripts
from popweave.pipeline.progress import shorten_output
from popweave.pipeline.warm import start_servers

_held: list[object] = []  # until this process ends


def start_run(config: Config, results: str, workflow: Any) -> None:
    from popweave.pipeline.checks import check_inputs  # a run with nothing to do spares the import

    with plain_errors():
        _held.append(_lock(Path(results)))
        check_inputs(config)
    shorten_output()
    if workflow.local_exec:
        # The limit on jobs per second leaves one more recurring timer behind for each finished job.
        # After a few hundred, the scheduler does little but wake up, and takes a whole core.
        workflow.scheduler.job_rate_limiter = None
        start_servers()
        warm_scripts()


def _lock(results: Path) -> IO[str]:
    """Keep a second start of this run out. Unlike Snakemake's lock, this one ends with a kill."""
    (results / "work").mkdir(parents=True, exist_ok=True)
    file = (results / "work/lock").open("w")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:  # some cluster file systems have no locks at all
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise InputError(results, "is in use by another run") from None
    return file
