"""One HTML file that needs nothing else."""

import base64
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from popweave import __version__
from popweave.report.distrust import Finding

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = (
    "common.js",
    "measures.js",
    "charts.js",
    "map.js",
    "table.js",
    "population.js",
    "main.js",
)

_STATUSES = {
    "exact": "meet their targets",
    "relaxed": "miss some",
    "unfitted": "have no targets",
    "empty": "are empty",
}


@dataclass(frozen=True)
class Section:
    """A table below the regions. One that is `folded` opens at a click."""

    title: str
    text: str
    table: pd.DataFrame
    folded: bool = False


def render(
    run: str,
    data: Mapping[str, Any],
    findings: Sequence[Finding],
    sections: Sequence[Section],
    period: Mapping[str, Any] | None = None,
    fictional: bool = False,
    urban: str = "",
) -> str:
    """`urban` says what that word means in this run."""
    environment = Environment(
        loader=FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["cell"] = _cell
    script = "\n".join((_PAGE / name).read_text(encoding="utf-8") for name in _SCRIPTS)
    return environment.get_template("report.html").render(
        run=run,
        period=period or {},
        fictional=fictional,
        urban=urban,
        statuses=_STATUSES,
        version=__version__,
        regions=data["regions"],
        data={**data, "findings": [finding.regions for finding in findings]},
        findings=findings,
        sections=sections,
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3f}"
    return f"{value:,}" if isinstance(value, int) else str(value)
