"""Step 2, and any survey with records: read only the mapped columns, and recode them."""

import numpy as np
import pandas as pd

from popweave.config import inputs
from popweave.controls.records import PERSONS
from popweave.core.attributes import AGE_YEARS, DWELLING, HEAD, MAX_AGE, age_class
from popweave.core.errors import InputError, Problems, some
from popweave.files.readers.tables import read_table
from popweave.world.surveys.harmonise import SCHOOLED_FROM, harmonise
from popweave.world.surveys.mapping import FILE_NUMBER, REQUIRED, Mapping, read_mapping
from popweave.world.surveys.recode import recode
from popweave.world.surveys.records import SurveyRecords
from popweave.world.surveys.survey import Survey, weighted_counts

_SEVERAL_HEADS = 0.25  # in more households than this, it is the key that is wrong


def read_microdata(name: str, spec: inputs.SurveyFiles) -> Survey:
    """A survey with its `sample`, places and counts. Its seed is made from the sample later."""
    mapping = read_mapping(spec.format)
    records = open_records(spec, mapping)
    household, problems = records.household, Problems()
    kept, weights = np.ones(len(household), dtype=bool), np.ones(len(household))
    if mapping.weight:
        with problems.gather():
            weights = records.column(mapping.weight).numbers(False, False) * mapping.weight_scale
            if np.isnan(weights).any():
                raise InputError(records.source, f"some persons have no {mapping.weight!r}")
    for column, values in mapping.resident.items() if spec.residents_only else ():
        kept &= records.column(column).matches(values) | records.column(column).empty
    with problems.gather():
        columns = _attributes(records, weights * kept)
    problems.raise_any()
    _check_key(records, columns["RELATE_HEAD"], weights)
    if not kept.all():
        records.notes.append(f"left out {(~kept).sum():,} visitors")
    rows = np.flatnonzero(kept)
    columns = {attribute: column[rows] for attribute, column in columns.items()}
    homes = pd.factorize(household[rows])[0]
    sample, heads, notes = harmonise(homes, weights[rows], columns, records.source)
    place, places = _places(spec, records, rows[heads])
    proxies = tuple(name for name, rule in mapping.attributes.items() if rule.proxy)
    counts = weighted_counts(sample, place)
    return Survey(
        name,
        mapping.family,
        spec.country,
        spec.open,
        sample=sample,
        place=place,
        places=places,
        counts=counts[~counts["attribute"].isin(proxies)],
        notes=(*records.notes, *notes),
        official=mapping.is_official,
        weighted=bool(mapping.weight),
        seed_only=mapping.seed_only,
        proxies=proxies,
    )


def open_records(spec: inputs.SurveyFiles, mapping: Mapping) -> SurveyRecords:
    """The files, once they are known to have the mapping's columns."""
    if spec.gps and not mapping.cluster:
        raise InputError(spec.format, "names no `cluster` column, which `gps` needs")
    if spec.residents_only and not mapping.resident:
        raise InputError(spec.format, "does not say who is `resident`, as `residents_only` needs")
    records = SurveyRecords(spec, mapping)
    # Not every country asks everything. In a user's own mapping, a name may rather be a slip.
    lenient = spec.format.lower() in ("dhs", "lis")
    optional = set(mapping.attributes) - set(REQUIRED) if lenient else {"RURAL", *DWELLING}
    needed = [
        column
        for name, rule in mapping.attributes.items()
        if name not in optional or not records.absent([rule.column])
        for column in rule.columns
    ]
    needed += filter(None, [mapping.weight, spec.gps and mapping.cluster, *mapping.person_id])
    records.require(needed + list(mapping.resident) * spec.residents_only)
    return records


def _attributes(records: SurveyRecords, weights: np.ndarray) -> dict[str, np.ndarray]:
    rules, problems = records.mapping.attributes, Problems()
    columns: dict[str, np.ndarray] = {}
    everybody = np.ones(len(weights), dtype=bool)
    for name in sorted(rules, key=lambda name: name != "AGE"):
        if absent := records.absent([rules[name].column]):
            records.notes.append(f"{name}: there is no column {absent[0]!r}")
            continue
        asked = (
            columns["AGE"] >= SCHOOLED_FROM if name == "EDUC" and "AGE" in columns else everybody
        )
        with problems.gather():
            columns[name] = recode(records, name, rules[name], weights, asked)
    problems.raise_any()
    if rules["AGE"].years:
        years = np.nan_to_num(records.column(rules["AGE"].column).years).clip(0, MAX_AGE)
        if (age_class(years) == columns["AGE"])[columns["AGE"] > 0].all():
            columns[AGE_YEARS] = years.astype(np.int8)
    return columns


def _check_key(records: SurveyRecords, relation: np.ndarray, weights: np.ndarray) -> None:
    """Pooled years or districts reuse their numbers, and would merge into large households."""
    household, key = records.household, some(map(repr, records.mapping.household_id))
    several = np.bincount(household, relation == HEAD) > 1
    found = f"{several.sum():,} of {len(several):,} households have several heads"
    advice = "list all columns of the key under `household_id`"
    advice += f", such as `{FILE_NUMBER}`" * (len(records.files[PERSONS]) > 1)
    if several.sum() > max(_SEVERAL_HEADS * len(several), 1):
        raise InputError(records.source, f"{found}, so {key} does not tell them apart; {advice}")
    if several.any():
        records.doubt(f"{found}; if {key} does not tell them apart, {advice}")
    if uneven := (pd.Series(weights).groupby(household).nunique() > 1).sum():
        records.doubt(
            f"took the head's weight in {uneven:,} households whose members have different ones; "
            f"is {key} the whole key?"
        )


def _places(
    spec: inputs.SurveyFiles, records: SurveyRecords, heads: np.ndarray
) -> tuple[np.ndarray, pd.DataFrame]:
    """The place of each household, and each place's label and location."""
    mapping = records.mapping
    located = pd.DataFrame({"label": [""] * len(heads), "cluster": 0.0})
    if mapping.region and records.absent([mapping.region]):
        records.doubt(f"region: there is no column {mapping.region!r}")
    elif mapping.region:
        labels = pd.Series(records.column(mapping.region).labels[heads].astype(str))
        names = {t: mapping.region_names.get(int(t), t) for t in labels.unique() if t.isdecimal()}
        located["label"] = labels.replace(names)
    if spec.gps and mapping.cluster:
        located["cluster"] = records.column(mapping.cluster).numbers(missing=False)[heads]
    place = located.groupby(["label", "cluster"]).ngroup().to_numpy()
    places = located.drop_duplicates().sort_values(["label", "cluster"], ignore_index=True)
    places = places.assign(lon=np.nan, lat=np.nan)
    if spec.gps:
        points = _read_gps(spec.gps)
        if not places["cluster"].isin(points.index).any():
            raise InputError(
                spec.gps, f"has none of the survey's clusters ({some(places['cluster'], 3)})"
            )
        places[["lon", "lat"]] = points.reindex(places["cluster"]).to_numpy()
    return place, places.drop(columns="cluster")


def _read_gps(path: str) -> pd.DataFrame:
    """`lon` and `lat` by cluster. DHS writes 0, 0 for a cluster without a location."""
    from popweave.files.readers.shapes import read_shapes

    names = ["DHSCLUST", "LONGNUM", "LATNUM"]
    vector = path.lower().endswith((".zip", ".shp", ".gpkg", ".geojson", ".dbf"))
    table = read_shapes(path)[0] if vector else read_table(path, names)
    cluster, lon, lat = (table.numbers(name, missing=True) for name in names)
    table.refuse(cluster.duplicated(), "DHSCLUST", "appears twice")
    table.refuse(lat.abs() > 90, "LATNUM", "is not a latitude")
    points = pd.DataFrame({"lon": lon, "lat": lat}).set_axis(cluster.to_numpy())
    return points.where((points != 0).any(axis=1), axis=0)
