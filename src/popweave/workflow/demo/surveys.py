"""Samples of a true population, saved as LIS and DHS deliver theirs."""

import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyreadstat

from popweave.core.files import atomic
from popweave.files.download.ghsl import CRS


def draw_sample(persons: pd.DataFrame, per_region: int, rng: np.random.Generator) -> pd.DataFrame:
    """As many households from each region, and so with unequal weights."""
    parts = []
    for number, (_, own) in enumerate(persons.groupby("region"), 1):
        ids = own["household"].unique()
        drawn = own[own["household"].isin(rng.choice(ids, per_region, replace=False))]
        parts.append(drawn.assign(weight=len(ids) / per_region, number=number))
    return pd.concat(parts, ignore_index=True)


def write_lis(
    sample: pd.DataFrame, names: list[str], stem: Path, *, regions: bool = True, rural: bool = True
) -> None:
    """Write `<stem>h.dta` and `<stem>p.dta`. Some real surveys lack the region, or urban and rural."""
    heads = sample.drop_duplicates("household")
    households = {
        "hid": heads["household"],
        "hpopwgt": heads["weight"],
        "dhi": heads["means"],
        "region_c": heads["number"] if regions else np.nan,
        "rural": heads["RURAL"] if rural else np.nan,
        "nhhmem": heads["household"].map(sample["household"].value_counts()),
    }
    labels = {number: f"[{number}]{name}" for number, name in enumerate(names, 1)}
    _write(pd.DataFrame(households), Path(f"{stem}h.dta"), {"region_c": labels})
    persons = {
        "hid": sample["household"],
        "relation": np.array([1000, 2100, 3000, 4130, 4230])[sample["RELATE_HEAD"] - 1],
        "sex": 2 - sample["GENDER"],
        "age": sample["years"],
        "educlev": np.array([110, 120, 130, 210, 312])[sample["EDUC"] - 1],
    }
    frame = pd.DataFrame(persons)
    _write(
        frame.assign(educlev=frame["educlev"].where(frame["age"] >= 5)), Path(f"{stem}p.dta"), {}
    )


def write_dhs(
    sample: pd.DataFrame, names: list[str], recode: Path, gps: Path | None, rng: np.random.Generator
) -> None:
    """Write a household member recode (.dta, .sav, or a .zip of a .dta), and its clusters."""
    near = [sample["number"], sample["RURAL"], sample["x"] // 12_000, sample["y"] // 12_000]
    cluster = sample.groupby(near).ngroup() + 1
    members = {
        "hhid": sample["household"].map("{:>12}".format),
        "hv001": cluster,
        "hv005": (sample["weight"] / sample["weight"].mean() * 1e6).round().astype(int),
        "hv024": sample["number"],
        "hv025": sample["RURAL"] + 1,
        "hv101": np.array([1, 2, 3, 10, 12])[sample["RELATE_HEAD"] - 1],
        "hv104": 2 - sample["GENDER"],
        "hv105": sample["years"].mask(rng.random(len(sample)) < 0.001, 98),
        "hv109": sample["EDUC"],
        "hv213": sample["FLOOR"] * 10 + 1,
        "hv214": sample["WALL"] * 10 + 1,
        "hv215": sample["ROOF"] * 10 + 1,
        "hv244": sample["AGRI_OWNERSHIP"],
        "hv270": sample["WEALTH"],
    }
    labels = {"hv024": {number: name.lower() for number, name in enumerate(names, 1)}}
    with tempfile.TemporaryDirectory() as scratch:
        if recode.suffix == ".zip":
            _write(pd.DataFrame(members), Path(scratch, "pr", recode.stem[:-2] + "FL.DTA"), labels)
            _zip(Path(scratch, "pr"), recode)
        else:
            _write(pd.DataFrame(members), recode, labels)
        if gps:
            centres = sample.groupby(cluster)[["x", "y"]].mean()
            x, y = (centres + rng.normal(0, 800, centres.shape)).to_numpy().T  # DHS displaces them
            points = gpd.GeoSeries.from_xy(x, y, crs=CRS).to_crs(4326)
            located = np.arange(len(points)) != 3
            columns = {
                "DHSCLUST": centres.index,
                "LONGNUM": points.x * located,
                "LATNUM": points.y * located,
            }
            Path(scratch, "ge").mkdir()
            gpd.GeoDataFrame(columns, geometry=points).to_file(
                Path(scratch, "ge", f"{gps.stem}.shp")
            )
            _zip(Path(scratch, "ge"), gps)


def _write(frame: pd.DataFrame, path: Path, labels: dict) -> None:
    with atomic(path) as partial:
        if path.suffix.lower() == ".sav":
            upper = {name.upper(): values for name, values in labels.items()}
            pyreadstat.write_sav(
                frame.rename(columns=str.upper), partial, variable_value_labels=upper
            )
        else:
            frame.to_stata(partial, write_index=False, version=118, value_labels=labels)


def _zip(folder: Path, archive: Path) -> None:
    with atomic(archive) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as opened:
        for path in sorted(folder.iterdir()):
            opened.write(path, path.name)
