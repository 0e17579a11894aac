"""The config as it was at the start of a run, for the jobs on a cluster's nodes.

Each of those parses the Snakefile again, perhaps hours later, when the user may have edited the
config for the next run.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from popweave.core.files import write_if_changed
from popweave.core.ledger import key_of

_KEY = "popweave_started_with"


def write(given: Mapping[str, Any]) -> Path:
    """A config file whose one value is the merged config as text, which Snakemake leaves alone."""
    text = yaml.safe_dump(dict(given), sort_keys=False)
    path = Path(".snakemake/configs", f"started-{key_of(text)}.json")
    write_if_changed(path, json.dumps({_KEY: text}))
    return path


def read(config: Mapping[str, Any]) -> dict[str, Any] | None:
    """The merged config, if Snakemake's `config` came from such a file."""
    return yaml.safe_load(config[_KEY]) if _KEY in config else None
