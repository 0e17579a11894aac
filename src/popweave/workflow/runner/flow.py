"""The job that lists which rule feeds which."""

import re
import subprocess
import sys
from collections.abc import Mapping, Sequence

from popweave.core.csvfile import write_rows
from popweave.core.errors import PopweaveError
from popweave.core.files import PathLike


def trace_flow(
    workflow: Sequence[str],
    targets: Sequence[str],
    purposes: Mapping[str, str | None],
    undeclared: Sequence[tuple[str, str]],
    out: PathLike,
) -> None:
    """Write the graph of the rules behind the finished `targets`.

    `workflow` has the arguments that name the Snakefile and its config. A second Snakemake is asked,
    as the graph of the running one depends on what else it builds and on how far it has come.
    """
    quiet = ["--profile", "none", "--workflow-profile", "none", "--nolock", "--ignore-incomplete"]
    command = [sys.executable, "-m", "snakemake", *workflow, *quiet, "--rulegraph", "dot"]
    done = subprocess.run([*command, "--", *targets], capture_output=True, text=True)
    names = dict(re.findall(r'(\d+)\[label = "(\w+)"', done.stdout))
    if done.returncode or not names:
        raise PopweaveError(f"Snakemake gave no graph of the rules: {done.stderr[-2000:]}")
    edges = [(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", done.stdout)]
    edges += undeclared
    rows = [
        (name, " ".join(sorted({a for a, b in edges if b == name})), purposes.get(name))
        for name in sorted(names.values())
    ]
    write_rows(out, ["rule", "needs", "purpose"], rows)
