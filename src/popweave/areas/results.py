"""Every control of a small-area run, with its target and what was written."""

from collections.abc import Iterable
from typing import Any

CONTROL_COLUMNS = ["area", "code", "level", "attribute", "category", "target", "written"]


def control_rows(descriptions: Iterable[dict[str, Any]]) -> list[list[Any]]:
    """Every control and mean of these zones, and then those of the areas above them."""
    rows, above = [], dict[tuple[str, str], list[Any]]()
    for zone in descriptions:
        means = [("household", name, "", *pair) for name, *pair in zone.get("means", ())]
        rows += [["zone", zone["summary"]["region"], *row] for row in zone["controls"] + means]
        above |= {(p["area"], p["code"]): p["controls"] for p in zone.get("parents", ())}
    return rows + [[*area, *row] for area, controls in sorted(above.items()) for row in controls]
