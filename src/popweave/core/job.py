"""What surrounds every job: its log, its benchmark file, and errors without a traceback."""

import errno
import gc
import logging
import os
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from popweave.core.errors import PopweaveError
from popweave.core.guesses import GUESSES, guesses_said_once, say_guess
from popweave.core.ledger import Ledger, place_of
from popweave.core.settled import IN_JOB
from popweave.core.sharing import take_shared

log = logging.getLogger("popweave")
_stages: dict[str, float] = {}


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the program with one message if the fault is the input's or the machine's, or on Ctrl-C."""
    console = logging.StreamHandler()
    console.setLevel(logging.WARNING)
    console.setFormatter(logging.Formatter("popweave: %(message)s"))
    log.addHandler(console)
    log.propagate = False
    try:
        with guesses_said_once():
            yield
    except PopweaveError as error:
        log.error(f"error: {error}")
        sys.exit(1)
    except OSError as error:
        level = logging.INFO if error.errno == errno.ENOSPC and _said_before() else logging.ERROR
        log.log(level, f"error: {error.filename or 'a file'}: {error.strerror or error}")
        sys.exit(1)
    except KeyboardInterrupt:
        log.log(logging.INFO if IN_JOB in os.environ else logging.ERROR, "interrupted")
        sys.exit(130)
    finally:
        log.removeHandler(console)
        log.propagate = True


def _said_before() -> bool:
    """Of the jobs of a local run that meet a full disk together, only the first says so."""
    try:
        Path(os.environ["POPWEAVE_WARM"]).with_name("full").touch(exist_ok=False)
    except (KeyError, OSError) as error:
        return isinstance(error, FileExistsError | FileNotFoundError)  # or the run has ended
    return False


@contextmanager
def job(snakemake: Any) -> Iterator[Ledger]:
    """Log to `logs/<rule>/<name>.log`, measure into `benchmarks/`, and keep the job's ledger entry.

    If another run has the job's result already, that is copied, and the process ends here. Scripts
    that often end so import their job inside the block, as importing takes longer than copying.
    """
    _stages["start"] = time.process_time()
    began = time.monotonic()
    logging.raiseExceptions = False  # a full disk must give one message, not one per log line
    os.environ[IN_JOB] = "1"
    folder, name = place_of(snakemake)
    with plain_errors():
        Path(snakemake.log[0]).parent.mkdir(parents=True, exist_ok=True)
        log.addHandler(logging.FileHandler(snakemake.log[0], "w", encoding="utf-8"))
    log.setLevel(logging.INFO)
    with plain_errors(), guesses_said_once(folder / GUESSES):
        try:
            ledger = Ledger.of(snakemake)
            if lender := take_shared(ledger):
                log.info(f"Copied from {lender}, which had the same inputs, settings and code.")
                _repeat(ledger.entry.warnings)
            else:
                log.addHandler(_KeepWarnings(ledger.entry.warnings))
                with one_thread():
                    yield ledger
            ledger.close()
        except (PopweaveError, OSError):
            raise
        except Exception:
            import traceback

            log.info(traceback.format_exc())
            raise
    _write_benchmark(folder / "benchmarks" / f"{name}.tsv", time.monotonic() - began)
    if lender:
        sys.exit(0)


class _KeepWarnings(logging.Handler):
    """Collects what a job tells the user, so that a run that copies its result is told too."""

    def __init__(self, warnings: list[list[str]]) -> None:
        super().__init__()
        self.warnings = warnings

    def emit(self, record: logging.LogRecord) -> None:
        # A guess is mere information if another job has said it.
        if record.levelno >= logging.WARNING or record.name == say_guess.__module__:
            self.warnings.append([record.name, record.getMessage()])


def _repeat(warnings: list[list[str]]) -> None:
    for logger, message in warnings:
        if logger == say_guess.__module__:
            say_guess(*message.split(": ", 1))
        else:
            log.warning(message)


def _write_benchmark(path: Path, seconds: float) -> None:
    """Snakemake's own benchmark polls twice a second, which misses most of a short job."""
    measures = {"s": seconds + _stages["start"], "cpu_time": time.process_time()}
    measures |= {"max_rss": peak_megabytes()} | {f"cpu_{name}": t for name, t in _stages.items()}
    with suppress(OSError):  # the job's result stands without it
        path.parent.mkdir(parents=True, exist_ok=True)
        values = "\t".join(f"{value:.4f}" for value in measures.values())
        path.write_text("\t".join(measures) + f"\n{values}\n")


@contextmanager
def one_thread() -> Iterator[None]:
    """Sums of floats depend on how threads share them, and the draws would follow."""
    with threadpool_limits(1):
        yield


@contextmanager
def rare_collections() -> Iterator[None]:
    """Imports and fits make many small objects and hardly any cycles, so collecting is wasted."""
    before = gc.get_threshold()
    gc.set_threshold(max(before[0], 200_000) if before[0] else 0, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)


@contextmanager
def stage(name: str) -> Iterator[None]:
    """Count a block's core-seconds under `cpu_<name>` in the job's benchmark file."""
    began = time.process_time()
    yield
    _stages[name] = _stages.get(name, 0.0) + time.process_time() - began


def peak_megabytes() -> float:
    """This program's peak memory. On Linux, getrusage would include the parent's before exec."""
    with suppress(OSError, IndexError):
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
