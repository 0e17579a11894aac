"""Targets that some runs cannot have."""

from popweave.core.errors import InputError
from popweave.core.job import plain_errors
from popweave.pipeline.run import Run


def refuse(run: Run) -> None:
    """Say so before any job starts, and before anything is downloaded for them."""
    with plain_errors():
        for target in ("validate", "figures", "compare"):
            if run.config.areas and target in run.targets:
                cause = (
                    f"the target `{target}` is for runs from surveys by country; "
                    "the target `report` shows each zone's controls against its results"
                )
                raise InputError("config", cause, "key areas")
        if run.demo_files() and "compare" in run.targets:
            cause = "the target `compare` needs real regions, such as those of config/world.yaml"
            raise InputError("config", cause)
