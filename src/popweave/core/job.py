"""What surrounds every job: its log, its benchmark file, and errors without a traceback."""

import logging
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from popweave.core.errors import PopweaveError
from popweave.core.files import PathLike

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
        yield
    except PopweaveError as error:
        log.error(f"error: {error}")
        sys.exit(1)
    except OSError as error:
        log.error(f"error: {error.filename or 'a file'}: {error.strerror or error}")
        sys.exit(1)
    finally:
        log.removeHandler(console)
        log.propagate = True


@contextmanager
def job(log_file: PathLike) -> Iterator[None]:
    """Log to `logs/<rule>/<name>.log`, and measure into `benchmarks/<rule>/<name>.tsv`.

    Snakemake's own benchmark polls twice a second, which misses most of a region's job.
    """
    _stages["start"] = time.process_time()
    began = time.monotonic()
    logging.raiseExceptions = False  # a full disk must give one message, not one per log line
    with plain_errors():
        path = Path(log_file)
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = logging.FileHandler(path, "w", encoding="utf-8")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    with plain_errors():
        try:
            yield
        except (PopweaveError, OSError):
            raise
        except Exception:
            import traceback

            log.info(traceback.format_exc())
            raise
    measures = {"s": time.monotonic() - began + _stages["start"], "cpu_time": time.process_time()}
    measures |= {"max_rss": peak_megabytes()} | {f"cpu_{name}": t for name, t in _stages.items()}
    logs = next((folder for folder in path.parents if folder.name == "logs"), path.parent)
    benchmark = (logs.parent / "benchmarks" / path.relative_to(logs)).with_suffix(".tsv")
    with suppress(OSError):  # the job's result stands without it
        benchmark.parent.mkdir(parents=True, exist_ok=True)
        values = "\t".join(f"{value:.4f}" for value in measures.values())
        benchmark.write_text("\t".join(measures) + f"\n{values}\n")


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
