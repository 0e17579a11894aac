"""Who goes to which school or workplace. It spans the run, as sites serve many regions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popweave.config.place import Schools, Workplaces
from popweave.core.errors import InputError, some
from popweave.core.limits import Limit
from popweave.files.output.parquet import read_metadata
from popweave.place import gravity
from popweave.place.files import Batch
from popweave.place.geometry import geocentric, transform
from popweave.place.placed import Placed
from popweave.place.select import Where, among
from popweave.place.sites import fabricate_workplaces, read_sites

ATTENDING = Limit("pupils or workers in one run; choose fewer regions, or a sample", 50_000_000)
_NOTES = {
    "fabricated": "Fabricated {sites}: {n:,}. They show the method, and say nothing of real ones.",
    "overfull": "Overfull {sites}: {n:,}, by {excess:,} {people} in all: {worst}.",
    "unlocated": "Drawn by capacity alone, for lack of coordinates: {n:,} of the {sites}.",
    "unused": "Empty, having no capacity or fitting nobody's grade or area: {n:,} of the {sites}.",
    "misfit": "Sent to {sites} meant for others, as none of their own fits: {n:,} of the {people}.",
    "unassigned": "Left without, as none of the {sites} fits: {n:,} of the {people}.",
    "far": "Travelling over {km:g} km: {n:,} of the {people}.",
}


@dataclass(frozen=True)
class Attendance:
    sites: pd.DataFrame  # with `assigned` and `overfull`
    persons: pd.DataFrame  # REGION, HID, MEMBER, [GRADE], SITE, KM, FABRICATED
    notes: list[str]


def attend(
    regions: Iterable[Placed], spec: Schools | Workplaces, sample: float, rng: np.random.Generator
) -> Attendance:
    """`sample` is the fraction of the population that was built; capacities shrink with it."""
    schools = isinstance(spec, Schools)
    people, kind = ("pupils", "schools") if schools else ("workers", "workplaces")
    graded = bool(getattr(spec, "grade_column", None))
    sites = read_sites(spec.sites, graded) if spec.sites else None
    persons = _attending(regions, spec, rng)
    if persons.empty:
        raise InputError("config", f"selects no {people} in the population", f"key place.{kind}")
    degrees = persons[["lon", "lat"]].to_numpy()
    if sites is None:
        assert isinstance(spec, Workplaces) and spec.fabricate
        sites = fabricate_workplaces(degrees, spec.fabricate, rng)
    kinds, open_to, misfit = _eligibility(persons, sites)
    homes, there = geocentric(degrees) / 1000, geocentric(sites[["lon", "lat"]].to_numpy()) / 1000
    capacity = sites["capacity"].to_numpy() * (sample if spec.sites else 1)
    sites["capacity"] = np.ceil(capacity).astype(np.int64)
    chosen = gravity.assign(homes, kinds, open_to, there, capacity, spec.decay_km, spec.max_km, rng)

    found = chosen != gravity.NO_SITE
    km = np.where(found, np.linalg.norm(homes - there[chosen], axis=1), np.nan)
    persons = persons.filter(["REGION", "HID", "MEMBER", "GRADE"]).assign(
        SITE=pd.Categorical.from_codes(chosen, sites["id"]),
        KM=km.astype(np.float32),
        FABRICATED=found & sites["fabricated"].to_numpy()[chosen],
    )
    sites["assigned"] = np.bincount(chosen[found], minlength=len(sites))
    sites["overfull"] = np.maximum(0, sites["assigned"] - sites["capacity"])
    unused = len(sites) - len(np.unique(np.concatenate(open_to)))
    counts = {
        "fabricated": sites["fabricated"].sum(),
        "overfull": (sites["overfull"] > 0).sum(),
        "unlocated": sites["lon"].isna().sum(),
        "unused": unused,
        "misfit": misfit[kinds].sum(),
        "unassigned": (~found).sum(),
        "far": (km > spec.max_km).sum(),
    }
    full = sites[sites["overfull"] > 0].sort_values("overfull", ascending=False, kind="stable")
    worst = some((f"{s.name} ({s.assigned:,} for {s.capacity:,})" for s in full.itertuples()), 3)
    words = {"sites": kind, "people": people, "worst": worst, "km": spec.max_km}
    notes = [
        _NOTES[name].format(n=count, excess=full["overfull"].sum(), **words)
        for name, count in counts.items()
        if count
    ]
    return Attendance(sites.drop(columns=["table", "area"]), persons, notes)


def _attending(
    regions: Iterable[Placed], spec: Schools | Workplaces, rng: np.random.Generator
) -> pd.DataFrame:
    """The persons who attend, with their homes, their grades, and the tables that serve them."""
    grade_column = getattr(spec, "grade_column", None)
    serves = [table.serves for table in spec.sites] or [{}]
    columns = [name for where in (spec.who, *serves) for name in where]
    columns += [grade_column] if grade_column else []
    frames, codes, count = [], [], 0
    for region in regions:
        codes.append(region.region)
        book = read_metadata(region.population)["code_book"]
        for group in region.groups(columns, spread=True):
            rows = np.flatnonzero(_chosen(group.persons, spec.who, book))
            frame = {}
            if isinstance(spec, Schools) and grade_column:
                grades = _grades(group.persons[grade_column][rows], spec, rng)
                rows = rows[~np.isnan(grades)]
                frame["GRADE"] = grades[~np.isnan(grades)].astype(np.int32)
            ATTENDING.check(count := count + len(rows), "the population")
            household = np.searchsorted(group.starts, rows, "right") - 1
            lon, lat = transform(group.points[group.at[household]], region.crs).T
            frame |= {
                "REGION": np.full(len(rows), len(codes) - 1, dtype=np.int32),
                "HID": group.persons["HID"][rows],
                "MEMBER": (rows - group.starts[household] + 1).astype(np.int32),
                "lon": np.where(np.isfinite(lon), lon, np.nan),
                "lat": np.where(np.isfinite(lon), lat, np.nan),
            }
            for number, where in enumerate(serves):
                frame[f"serves {number}"] = _chosen(group.persons, where, book)[rows]
            frames.append(pd.DataFrame(frame))
    if not frames:
        return pd.DataFrame()
    persons = pd.concat(frames, ignore_index=True)
    return persons.assign(REGION=pd.Categorical.from_codes(persons["REGION"], codes))


def _chosen(persons: Batch, where: Where, book: Mapping[str, Mapping[str, str]]) -> np.ndarray:
    """A coded column is matched by its codes or by their labels."""
    chosen = np.ones(len(persons["HID"]), dtype=bool)
    for name, wanted in where.items():
        chosen &= among(persons[name], wanted, book.get(name))
    return chosen


def _grades(values: np.ndarray, spec: Schools, rng: np.random.Generator) -> np.ndarray:
    """NaN for those who have no grade, and so are no pupils."""
    if not spec.grades:
        if values.dtype.kind not in "iuf":
            cause = f"{spec.grade_column} is not numbers; give each value's grade in `grades`"
            raise InputError("config", cause, "key place.schools.grade_column")
        return values.astype(float)
    grades = np.full(len(values), np.nan)
    for value, choices in spec.grades.items():
        own = among(values, [value])
        grades[own] = rng.choice(choices, own.sum())
    return grades


def _eligibility(
    persons: pd.DataFrame, sites: pd.DataFrame
) -> tuple[np.ndarray, list[np.ndarray], np.ndarray]:
    """Each person's kind; per kind, the sites open to it, and whether those are meant for others."""
    areas = set(sites["area"])
    prefixes = [
        tuple(code[:end] for end in range(len(code) + 1) if code[:end] in areas)
        for code in persons["REGION"].cat.categories
    ]
    area, distinct = pd.factorize(pd.Series(prefixes))
    traits = persons.filter(regex="^(GRADE|serves)").assign(area=area[persons["REGION"].cat.codes])
    kinds = traits.groupby(list(traits.columns)).ngroup().to_numpy()
    open_to, misfit = [], []
    for _, kind in traits.iloc[np.unique(kinds, return_index=True)[1]].iterrows():
        fits = sites["area"].isin(distinct[kind["area"]]) & (sites["capacity"] > 0)
        if "GRADE" in kind:
            taught = (sites["low"] <= kind["GRADE"]) & (sites["high"] >= kind["GRADE"])
            fits &= taught.to_numpy(bool, na_value=False)
        own = fits & kind.filter(like="serves").to_numpy(bool)[sites["table"]]
        open_to.append(np.flatnonzero(own if own.any() else fits))
        misfit.append(fits.any() and not own.any())
    return kinds, open_to, np.array(misfit)
