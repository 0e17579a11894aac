"""Handing a job to the process that has its libraries loaded."""

import os
import select
import socket
import subprocess
import sys

from popweave.core.files import shipped


def test_a_job_that_waits_when_the_run_stops_ends_without_a_traceback(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    with socket.socket(socket.AF_UNIX) as door:
        door.bind("socket")
        door.listen()
        job = subprocess.Popen(
            [sys.executable, "-S", shipped("scripts/warm.py"), "job.py"],
            env=os.environ | {"POPWEAVE_WARM": "socket"},
            stderr=subprocess.PIPE,
            text=True,
        )
        assert select.select([door], [], [], 60)[0]
    said = job.communicate(timeout=60)[1]
    assert job.returncode == 1
    assert "the run was stopped" in said and "Traceback" not in said
