"""The process behind `popweave run`: Snakemake, with the fork server split off before it starts.

Snakemake and the jobs both need pandas and pydantic, which are so imported only once.
"""

import gc
import os
import sys

from popweave.workflow.runner import warm


def main() -> None:
    gc.disable()  # imports make many objects, and no garbage
    if not os.environ.get(warm.SWITCH):
        warm.fork_server()
    from snakemake.cli import main as snakemake

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    sys.argv[0] = "snakemake"
    snakemake()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        print("popweave: interrupted", file=sys.stderr)
        sys.exit(130)
