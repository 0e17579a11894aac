"""Regions and their totals from a survey alone."""

import pandas as pd

from popweave.core.errors import InputError
from popweave.world.regions.names import simplify
from popweave.world.surveys.survey import Survey


def survey_regions(survey: Survey) -> pd.DataFrame:
    """Totals from a survey's weights, for a country that no grid or table has."""
    rural = survey.counts[survey.counts["attribute"] == "RURAL"]
    if rural.empty:
        raise InputError(f"survey {survey.name}", survey.error or "`own_regions` needs RURAL")
    label = survey.places["label"].to_numpy()[rural["place"]]
    people = pd.crosstab(
        label, rural["category"].to_numpy(), rural["count"].to_numpy(), aggfunc="sum"
    )
    people = people.reindex(columns=[0, 1]).fillna(0).set_axis(["urban", "rural"], axis=1)
    codes = [f"{survey.country}_{simplify(name).replace(' ', '_')}" for name in people.index]
    return people.assign(country=survey.country, name=people.index).set_axis(codes)
