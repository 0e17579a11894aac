"""What a survey was understood to be, in lines for `popweave check`."""

from collections.abc import Iterator

import pandas as pd

from popweave.config import inputs
from popweave.core.attributes import ATTRIBUTES, SURVEYED
from popweave.core.errors import some
from popweave.world.regions.names import link
from popweave.world.surveys.listing import read_listing
from popweave.world.surveys.mapping import read_mapping
from popweave.world.surveys.microdata import open_records, read_microdata
from popweave.world.surveys.survey import Survey


def check_mapping(spec: inputs.SurveyFiles) -> None:
    """Raise for every column of the mapping that the files lack."""
    if spec.format not in ("lissy", "generated"):
        open_records(spec, read_mapping(spec.format))


def without_seed(name: str, spec: inputs.SurveyFiles) -> Survey:
    """The survey as it is read. Making templates of its records takes long, and cannot fail."""
    if spec.format == "generated":
        from popweave.world.surveys.generated import generated_survey

        return generated_survey(name, spec)
    return (read_listing if spec.format == "lissy" else read_microdata)(name, spec)


def describe_survey(
    survey: Survey, spec: inputs.SurveyFiles, regions: pd.DataFrame | None = None
) -> Iterator[str]:
    """Its size, each attribute's weighted shares of persons, its notes, and its links to `regions`."""
    if spec.format == "generated":
        yield from survey.notes
        return
    counts = survey.counts.groupby(["attribute", "category"])["count"].sum()
    if (sample := survey.sample) is not None:
        weights = f"weighted to {counts['AGE'].sum():,.0f}" if survey.weighted else "no weights"
        yield f"{len(sample):,} households, {sample.sizes.sum():,} persons, {weights}"
    known = set(survey.counts["attribute"])
    for attribute in (attribute for attribute in SURVEYED if attribute in known):
        shares = counts[attribute] / counts[attribute].sum()
        labels = ATTRIBUTES[attribute].labels.items()
        yield f"{attribute}: {', '.join(f'{n} {shares.get(c, 0):.1%}' for c, n in labels)}"
    yield f"unavailable: {some(n for n in SURVEYED if n not in {*known, *survey.proxies})}"
    yield from (f"{name} is a proxy, and gives no regional table" for name in survey.proxies)
    yield from survey.notes
    yield from _links(survey, spec, regions)


def _links(survey: Survey, spec: inputs.SurveyFiles, regions: pd.DataFrame | None) -> Iterator[str]:
    labels = [label for label in survey.places["label"].unique() if label]
    if spec.gps:
        yield f"{survey.places['lon'].notna().sum():,} of {len(survey.places):,} clusters are located"
    if spec.seed_only or survey.seed_only or not spec.country:
        yield "it is a seed only, and gives no regional tables"
    elif regions is None or spec.own_regions:
        yield f"regions: {some(labels, 50) or 'none'}"
    elif len(names := regions.loc[regions["country"] == spec.country, "name"]) == 1:
        yield f"all of it lies in {names.index[0]}"
    else:
        links = link(labels, names, spec.crosswalk)
        for label, codes in links.regions.items():
            yield f"region {label!r}: {' + '.join(f'{c} {names[c]}' for c in codes) or 'left out'}"
        for label, codes in links.doubtful.items():
            perhaps = f"; perhaps {some(f'{c} {names[c]}' for c in codes)}" * bool(codes)
            yield f"region {label!r} is not linked by its name{perhaps}"
