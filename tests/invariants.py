"""What must hold for every kind of run: ids are unique, and each question agrees with the rows."""

import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import popweave
from popweave.core import layout

MOST_PERSONS = 300_000  # of a larger run, the smallest regions are checked


def check_invariants(folder, least_ages=True):
    """Earlier releases did not keep the `least_ages`."""
    results = popweave.Results(folder)
    if Path(folder, "series.csv").exists():
        counts = results.tabulate("COUNTRY", series=True)
        listed = pd.read_csv(Path(folder, "series.csv"))[["scenario", "year", "country", "persons"]]
        assert counts.values.tolist() == listed.values.tolist()
        for year in results.years.values():
            check_invariants(year, least_ages)
        if not Path(folder, layout.REGIONS).exists():
            return
    listing = results.regions.sort_values("persons", kind="stable")
    small = listing["persons"].cumsum() - listing["persons"] < MOST_PERSONS
    listing = listing[small].sort_index()
    chosen = {"region": listing["region"].tolist()}
    rows = results.read(ids=True, **chosen).astype({"REGION": str})
    first = ~rows["HOUSEHOLD_ID"].duplicated()
    in_quarters = rows["GROUP_QUARTERS"] == 1 if "group_quarters" in listing else first & False
    heads = rows[first & ~in_quarters]

    _check_ids(results, rows, listing, heads)
    _check_columns(results, rows, least_ages)
    by = ["REGION", *[name for name in results.schema.names if rows[name].nunique() < 200][:2]]
    _check_tables(results, chosen, rows, heads, by)
    regions = results.select(**chosen)
    for region in regions:
        if (file := region.file(layout.POPULATION)).exists():
            stored = pd.read_parquet(file).drop(columns="REGION")
            read = rows.loc[rows["REGION"] == region.code, stored.columns].reset_index(drop=True)
            pd.testing.assert_frame_equal(stored, read, check_dtype=False)
    if regions[0].file(layout.PLACES).exists():
        _check_places(results, chosen, rows, heads, by)


def counted(rows, by):
    return _by_key(rows.assign(count=1), by, "count")


def _by_key(table, by, column):
    sums = table.astype(dict.fromkeys(by, str)).groupby(by, dropna=False)[column].sum()
    return {str(key): count for key, count in sums[sums > 0].items()}


def _check_ids(results, rows, listing, heads):
    assert rows["PERSON_ID"].is_unique and rows["HOUSEHOLD_ID"].is_monotonic_increasing
    homes = rows.drop_duplicates(["REGION", "HID"])
    assert homes["HOUSEHOLD_ID"].is_unique and len(homes) == rows["HOUSEHOLD_ID"].nunique()
    for column, table in (("persons", rows), ("households", heads)):
        assert counted(table, ["REGION"]) == _by_key(listing, ["region"], column)
    ids, last = ["HOUSEHOLD_ID", "PERSON_ID"], rows["REGION"].iloc[-1]
    alone = results.read(region=last, columns=[], ids=True)
    assert np.array_equal(alone, rows.loc[rows["REGION"] == last, ids])
    codes = listing["region"].tolist()[-2:]
    with tempfile.TemporaryDirectory() as out:
        results.export("activitysim", out, region=codes)
        persons = pd.read_csv(Path(out, "persons.csv"), usecols=["household_id", "person_id"])
    assert np.array_equal(
        persons[["household_id", "person_id"]], rows.loc[rows["REGION"].isin(codes), ids]
    )


def _check_columns(results, rows, least_ages):
    """popweave's own columns are as they are declared."""
    same_home = rows["HOUSEHOLD_ID"].diff().to_numpy()[1:] == 0
    for name, column in results.declared.items():
        values = rows[name].to_numpy()
        assert values.dtype == column.dtype, name
        if column.labels:
            assert np.isin(values, [-1, *column.codes]).all(), name
        if column.level == "household":
            later, earlier = values[1:][same_home], values[:-1][same_home]
            assert np.array_equal(later, earlier, equal_nan=True), name
        if column.least_ages and least_ages:
            assert (rows["AGE_YEARS"] >= column.least_age(values)).all(), name


def _check_tables(results, chosen, rows, heads, by):
    for level, table in (("person", rows), ("household", heads)):
        assert _by_key(results.tabulate(by, level, **chosen), by, "count") == counted(table, by)
    numeric = [name for name in results.schema.names if pd.api.types.is_numeric_dtype(rows[name])]
    for name in [n for n in numeric if not results.code_book.get(n) and rows[n].max() > 1][:2]:
        middle = np.sort(rows[name].dropna().to_numpy())[rows[name].count() // 2]
        matching, edge = rows[(rows[name] >= middle).fillna(False)], float(str(middle))
        homes = heads[heads["HOUSEHOLD_ID"].isin(matching["HOUSEHOLD_ID"])]
        where = {"where": {name: f">={edge!r}"}, **chosen}
        assert len(results.read(columns="HID", **where)) == len(matching)
        assert _by_key(results.tabulate(by, "household", **where), by, "count") == counted(
            homes, by
        )
        classes = results.tabulate(name, cut={name: [edge]}, mean=name, **chosen)
        upper = classes[classes[name] == edge].iloc[0]
        assert upper["count"] == len(matching)
        assert upper[f"mean_{name}"] == pytest.approx(matching[name].astype(float).mean())
    if "AGE_YEARS" in rows:
        table = results.contacts([0], **chosen).iloc[0]
        sizes = rows["HOUSEHOLD_ID"].value_counts()
        assert table["persons"] == len(rows)
        assert table["persons"] * table["contacts"] == pytest.approx((sizes * (sizes - 1)).sum())


def _check_places(results, chosen, rows, heads, by):
    homes = results.read_places(**chosen)
    assert homes["persons"].tolist() == rows.groupby("HOUSEHOLD_ID").size().tolist()
    west, south, east, north = homes.total_bounds
    margin = 0.5 if homes.crs.is_geographic else 50_000  # for cells that got no household
    box = shapely.box(west - margin, south - margin, east + margin, north + margin)
    around = gpd.GeoSeries([box], crs=homes.crs)
    assert len(results.households_in(around, **chosen)) == homes.geometry.notna().sum()
    aggregated, exposed = (
        results.aggregate(around, by=by, **chosen),
        results.expose(around, by=by, **chosen),
    )
    zoned = results.tabulate(by, "household", zones=around, **chosen)
    assert _by_key(zoned, by, "count") == pytest.approx(counted(heads, by), abs=0.01)
    for column, table in (("persons", rows), ("households", heads)):
        assert _by_key(aggregated, by, column) == counted(table, by)
        if homes.geometry.notna().all():
            assert _by_key(exposed, by, column) == pytest.approx(counted(table, by), abs=0.01)
