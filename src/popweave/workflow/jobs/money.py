"""The job that reads the sources of money, and the step of `plan` that applies them."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from popweave.config.years import DEFAULT
from popweave.core import store
from popweave.core.files import PathLike
from popweave.core.period import Period
from popweave.derive.dollars import MoneyTargets
from popweave.world.money.nations import Nations
from popweave.world.money.regions import regional_targets
from popweave.world.money.tables import (
    MappedPoverty,
    MoneyTables,
    read_growth,
    read_inequality,
    read_means,
    read_surveys,
)

# GNI per head. Denser places are richer in Mexico (18,800), but not in Greece (28,600) or the USA.
SORTED_BELOW = 20_000


def read_money(files: Mapping[str, Any], out: PathLike) -> None:
    tables = MoneyTables(
        read_surveys(files["surveys"]),
        read_means(files["means"]),
        read_growth(files["growth"]),
        read_inequality(files["inequality"]),
        files["scenarios"],
    )
    store.save(out, tables)


def plan_money(
    files: Sequence[PathLike], regions: pd.DataFrame, targets: pd.DataFrame, period: Period
) -> tuple[dict[str, MoneyTargets], dict[str, dict[str, Any]]]:
    """By region its targets, and by country what `list_cells` needs to sort it.

    `files` are the tables and, if there is one, the poverty map. Without them the run has no money.
    """
    if not files:
        return {}, {}
    tables = store.load(files[0], MoneyTables)
    poverty_map = store.load(files[1], MappedPoverty) if files[1:] else None
    nations = Nations(tables, period.scenario or DEFAULT, period.base_year)
    planned, unmapped = regional_targets(regions, targets, nations, period.year, poverty_map)
    unmapped = unmapped if poverty_map and poverty_map.has_districts else {}
    sorting = {
        str(country): {
            "regions": list(members.index),
            "by_density": bool(members["national_gnic"].iloc[0] < SORTED_BELOW),
            "unmapped": {code: unmapped[code] for code in members.index if code in unmapped},
        }
        for country, members in regions.loc[list(planned)].groupby("country")
    }
    return planned, sorting
