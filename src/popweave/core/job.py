"""What surrounds every job: its log, its benchmark file, and errors without a traceback."""

import errno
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
from popweave.core.guesses import GUESSES, guesses_said_once
from popweave.core.ledger import Ledger, stamp

log = logging.getLogger("popweave")
_stages: dict[str, float] = {}


@contextmanager
def plain_errors() -> Iterator[None]:
    """End the program with one message if the fault is the input's or the machine's."""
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

    Snakemake's own benchmark polls twice a second, which misses most of a short job.
    """
    _stages["start"] = time.process_time()
    began = time.monotonic()
    logging.raiseExceptions = False  # a full disk must give one message, not one per log line
    path, params = Path(snakemake.log[0]), snakemake.params
    logs = next(folder for folder in path.parents if folder.name == "logs")
    name = str(path.relative_to(logs).with_suffix(""))
    with plain_errors():
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, "w", encoding="utf-8")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    with plain_errors():
        try:
            ledger = Ledger(logs.parent, name, params.get("code", ""))
            entry, outputs = ledger.entry, list(map(str, snakemake.output))
            entry.rule, entry.outputs = snakemake.rule, outputs
            entry.settings = params.get("settings", {})
            entry.read = {str(file): stamp(file, remember=True) for file in snakemake.input}
            with one_thread(), guesses_said_once(logs.parent / GUESSES):
                yield ledger
            ledger.close()
        except (PopweaveError, OSError):
            raise
        except Exception:
            import traceback

            log.info(traceback.format_exc())
            raise
    measures = {"s": time.monotonic() - began + _stages["start"], "cpu_time": time.process_time()}
    measures |= {"max_rss": peak_megabytes()} | {f"cpu_{name}": t for name, t in _stages.items()}
    benchmark = logs.parent / "benchmarks" / f"{name}.tsv"
    with suppress(OSError):  # the job's result stands without it
        benchmark.parent.mkdir(parents=True, exist_ok=True)
        values = "\t".join(f"{value:.4f}" for value in measures.values())
        benchmark.write_text("\t".join(measures) + f"\n{values}\n")


@contextmanager
def one_thread() -> Iterator[None]:
    """Sums of floats depend on how threads share them, and the draws would follow."""
    with threadpool_limits(1):
        yield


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
