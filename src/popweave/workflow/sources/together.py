"""What only shows once the inputs are held against each other, and would stop a later job."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from popweave.core.attributes import COLUMNS
from popweave.core.errors import InputError, some, suggest
from popweave.workflow.sources.regions import count_regions
from popweave.workflow.sources.source import Checking


def selection(checking: Checking) -> str | None:
    """What `countries` and `regions` leave, if that can be told yet."""
    from popweave.files.readers.countries import is_country
    from popweave.world.regions.table import select

    config, regions = checking.config, checking.regions
    if config.areas and checking.zones is not None:
        select(checking.zones, config.countries, config.regions)
    if regions is None or config.areas or not (config.countries or config.regions):
        return None
    countries, codes, within = config.countries, config.regions, config.projection.within
    regions = regions[regions["built"]]
    if config.complete:  # it adds the other countries of the UN's list
        known = {*regions["country"], *regions["nation"], *within}
        added = [code for code in [*countries, *codes] if is_country(code.removesuffix("t"))]
        if any(code.removesuffix("t") not in known for code in added):
            countries = [code for code in countries if code in known or code not in added]
            codes = [code for code in codes if code in regions.index or code not in added]
            select(regions, countries, [], within)
            select(regions, [], codes)
            return None
    return count_regions(select(regions, countries, codes, within))


def _seeds(checking: Checking) -> None:
    surveys = checking.surveys.values()
    usable = any(s.seed is not None or (s.sample and s.sample.has("RURAL")) for s in surveys)
    if surveys and len(surveys) == len(checking.config.surveys) and not usable:
        raise InputError("no region can be built", "no survey that has RURAL can give a seed")


def _national_sexes(checking: Checking) -> None:
    from popweave.world.marginals.national import check_sexes

    check_sexes(checking.config.national)


def _shapes(checking: Checking) -> None:
    """Placing finds each zone's shape by its code, and an outline's shapes by theirs."""
    config, shapes = checking.config, checking.shapes
    if shapes is None or not config.place:
        return
    from popweave.controls.sources import recognise

    for code, outline in (config.place.outlines or {}).items():
        for other in (other for other in outline.shapes if other not in shapes.index):
            cause = f"the boundaries have no {other!r}{suggest(other, shapes.index)}"
            raise InputError("config", cause, f"key place.outlines.{code}")
    if checking.zones is not None and config.boundaries and not config.place.outlines:
        zones = list(checking.zones.index)
        if recognise(shapes.index.to_series(), zones).isna().all():
            cause = (
                f"has none of the zones' codes: it has {shapes.index[0]!r}, they have {zones[0]!r}"
            )
            raise InputError(config.boundaries.file, cause)


def _columns(checking: Checking) -> None:
    """The columns that `place` and `attributes` name must be written, and select somebody."""
    from popweave.controls.scheme import distinct_values
    from popweave.derive.attributes.draw import PARTNER

    config, seed = checking.config, checking.seed
    if config.areas and seed is None:  # a method without a seed makes its own columns
        return
    written = [*(seed.columns if seed else COLUMNS), *config.attributes, "HID", "REGION"]
    named = [
        (f"attributes.{name}.predictors", predictor.removeprefix(PARTNER), ())
        for name, spec in config.attributes.items()
        for predictor in spec.predictors
        if predictor.removeprefix(PARTNER) != "size"
    ]
    for key, column, wanted in [*named, *_place_columns(config.place)]:
        if column not in written:
            hint = "; add it to `areas.seed.carry`" if seed else suggest(column, written)
            raise InputError(
                "config", f"the population has no column {column!r}{hint}", f"key {key}"
            )
        if seed and wanted and column in seed.columns and column not in COLUMNS:
            import pandas as pd

            from popweave.place.select import among

            values = distinct_values(seed, column)[0]
            if not among(pd.Series(values).to_numpy(), wanted).any():
                cause = f"selects nobody, as {column!r} has {some(values)} and not {some(wanted)}"
                raise InputError("config", cause, f"key {key}")


def _place_columns(place: Any) -> Iterator[tuple[str, str, Sequence[str]]]:
    """Each with its config key, and the categories that somebody must be in."""
    if place and place.dwellings and place.dwellings.income_column:
        yield "place.dwellings.income_column", place.dwellings.income_column, ()
    for kind in ("schools", "workplaces"):
        if spec := getattr(place, kind, None):
            who: Mapping[str, Sequence[str]] = spec.who
            yield from ((f"place.{kind}.who", name, wanted) for name, wanted in who.items())
            for table in spec.sites:
                yield from ((f"place.{kind}.sites", name, ()) for name in table.serves)
            if column := getattr(spec, "grade_column", None):
                yield f"place.{kind}.grade_column", column, list(spec.grades)


CROSS_CHECKS: list[Callable[[Checking], None]] = [_seeds, _national_sexes, _shapes, _columns]
