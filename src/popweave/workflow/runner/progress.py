"""A line of progress every few seconds, in place of Snakemake's dozen lines per job.

A failed job says why itself, so Snakemake's account of it is cut to one line. `.snakemake/log/`
still gets everything.
"""

import logging
import os
import shutil
import sys
import threading
import time
from datetime import timedelta

_EVERY = 5.0  # seconds
_stopping = threading.Lock()  # each job has a thread, and several may meet one fault
_ROUTINE_EVENTS = {"job_info", "group_info", "job_started", "job_finished", "progress"}
_ROUTINE_TEXTS = ("Select jobs to", "Updating checkpoint", "DAG of jobs will be", "Finished job")


class Progress(logging.Filter):
    def __init__(self, results: str) -> None:
        super().__init__()
        self.results = results
        self.began = self.shown = time.monotonic()
        self.rule = ""
        self.interrupted = False

    def filter(self, record: logging.LogRecord) -> bool:
        if str(record.msg).startswith("Terminating processes on user request"):
            self.interrupted = True
            print("popweave: interrupted. The same command carries on.", file=sys.stderr)
        if self.interrupted:  # the jobs that were running now fail
            return False
        # Snakemake reports a record that it failed to write as mere information.
        fault = record.levelno > logging.INFO or str(record.msg).startswith("Failed to set marker")
        if fault and _is_full(self.results):
            # Every other job would fail too, and Snakemake with them, as it keeps its records there.
            _stop(f"{self.results}: the disk is full. Make room, and the same command carries on.")
        if str(record.msg).startswith("Exception in run_job"):  # the job's error repeats it
            if "account" in (cause := str(record.msg).partition(": ")[2]) and "invalid" in cause:
                _stop(f"{' '.join(cause.split())}. Set SBATCH_ACCOUNT to one of them.")
            return False
        event = str(getattr(record, "event", "")).lower()
        if event == "job_finished":
            self.rule = record.getMessage().rpartition("Rule: ")[2].rstrip(")")
        if event == "progress":
            self._show(getattr(record, "done", 0), getattr(record, "total", 1))
        if event == "job_error" and not getattr(record, "rule_msg", None):  # Slurm's word has one
            logs = ", ".join(map(str, getattr(record, "log", [])))
            print(
                f"The job {getattr(record, 'rule_name', '')} failed. Its log: {logs}",
                file=sys.stderr,
            )
            return False
        if str(record.msg).startswith("RuleException:\nCalledProcessError"):
            return False
        routine = event in _ROUTINE_EVENTS or str(record.msg).startswith(_ROUTINE_TEXTS)
        return record.levelno > logging.INFO or not routine

    def _show(self, done: int, total: int) -> None:
        now = time.monotonic()
        if now - self.shown >= _EVERY or done == total:
            self.shown, elapsed = now, timedelta(seconds=round(now - self.began))
            share = f"{done:,} of {total:,} jobs ({done / total:.0%})"
            print(f"[{elapsed}] {share}, last {self.rule}", file=sys.stderr)


def _is_full(folder: str) -> bool:
    return shutil.disk_usage(folder).free < 2**18


def _stop(cause: str) -> None:
    """For a fault that no other job and no other attempt would escape."""
    _stopping.acquire()
    print(f"popweave: error: {cause}", file=sys.stderr, flush=True)
    os._exit(1)
