"""A run's folder, opened once: its regions, ids, code book and provenance."""

import json
import logging
import os
from collections.abc import Callable, Iterable
from functools import cached_property
from html import escape
from pathlib import Path
from types import MethodType
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

import popweave
from popweave.core import layout
from popweave.core.attributes import CodeBook, Column, declared
from popweave.core.errors import InputError, some, suggest
from popweave.core.files import PathLike
from popweave.core.period import Period
from popweave.core.settled import check_settled
from popweave.files.output.parquet import read_households, read_metadata
from popweave.files.output.summary import Region, Selection, read_listing, select_regions
from popweave.results.names import country_name, region_name

log = logging.getLogger(__name__)

_SERIES = "series.csv"


class _Method:
    """The public function of the same name, loaded when it is first asked for."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, results: "Results | None", owner: type) -> Callable[..., Any]:
        function: Callable[..., Any] = getattr(popweave, self.name)
        return function if results is None else MethodType(function, results)


class Results(os.PathLike[str]):
    """A finished run, with a method for each question.

    Each method is the function of that name, without its first argument. `regions`, `columns` and
    `provenance` say what the run holds, and a notebook shows a summary.

    Args:
        folder: The run's folder, or that of one year of a series.

    Example:
        >>> results = popweave.Results("results/demo")
        >>> results.regions
        >>> results.tabulate("COUNTRY", where={"AGE_YEARS": "0-14"})
    """

    read = _Method()
    tabulate = _Method()
    contacts = _Method()
    network = _Method()
    expose = _Method()
    aggregate = _Method()
    households_in = _Method()
    read_places = _Method()
    export = _Method()

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self._written: list[int] = []
        self._check()

    @staticmethod
    def of(folder: PathLike) -> "Results":
        """Open the folder, unless it is open already."""
        if not isinstance(folder, Results):
            return Results(folder)
        folder._check()
        return folder

    def _check(self) -> None:
        """A notebook may keep this object while the run is repeated. It then forgets what it knew."""
        check_settled(self.folder)
        listings = [self.folder / name for name in (layout.REGIONS, _SERIES)]
        written = [path.stat().st_mtime_ns for path in listings if path.is_file()]
        if not written:
            raise InputError(self.folder, "has no regions.csv, which `popweave run compact` makes")
        if written != self._written:
            self.__dict__ = {"folder": self.folder, "_written": written}

    def __fspath__(self) -> str:
        return str(self.folder)

    @cached_property
    def _listing(self) -> list[dict[str, Any]]:
        if not (self.folder / layout.REGIONS).is_file():
            cause = "has only the years of a series; ask with --series, or give one year's folder"
            raise InputError(self.folder, cause)
        rows = read_listing(self.folder)
        stored = sum(1 for _ in self.folder.glob(layout.COMPACT.format(country="*", region="*")))
        if stored > len(rows):
            log.warning(
                f"{self.folder / layout.REGIONS} lists {len(rows):,} regions, and compact/ has "
                f"{stored:,}. The others are left out"
            )
        return rows

    def select(self, country: Selection = None, region: Selection = None) -> list[Region]:
        """The regions with these codes, or else all, in the run's order."""
        return select_regions(self.folder, self._listing, country, region)

    @property
    def regions(self) -> pd.DataFrame:
        """`regions.csv`: a row per region, with its counts and how its fit went."""
        self._check()
        table = pd.DataFrame(self._listing)
        numbers = table.columns.intersection(
            ["target_persons", "max_error", "effective_households", "year"]
        )
        return table.assign(**{name: pd.to_numeric(table[name], "coerce") for name in numbers})

    @cached_property
    def _first_file(self) -> Path:
        return self.select()[0].households

    @cached_property
    def code_book(self) -> CodeBook:
        """Labels by column and code."""
        return dict(read_metadata(self._first_file)["code_book"])

    @cached_property
    def schema(self) -> pa.Schema:
        """The persons' columns, without REGION and HID."""
        return next(read_households(self._first_file)).members.schema

    def require(self, columns: Iterable[str]) -> None:
        """Refuse a name that is none of the persons' columns."""
        known = self.schema.names
        for name in (name for name in columns if name not in known):
            raise InputError(self.folder, f"has no column {name!r}{suggest(name, known, 40)}")

    @cached_property
    def declared(self) -> dict[str, Column]:
        """Those of the columns that are popweave's, and not the user's."""
        return declared(self.schema.names, self.code_book)

    @property
    def columns(self) -> pd.DataFrame:
        """A row per column: its type, and for popweave's own the level, meaning and labels."""
        rows = {}
        for field in self.schema:
            column = self.declared.get(field.name)
            about = (column.level, column.meaning, column.labels) if column else ("", "", {})
            rows[field.name] = (str(field.type), *about)
        names = ["type", "level", "meaning", "labels"]
        return pd.DataFrame.from_dict(rows, "index", columns=names).rename_axis("column")

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """`provenance.json`; or where a folder lacks it, what its files say of their origin."""
        if (record := self.folder / "provenance.json").is_file():
            try:
                return dict(json.loads(record.read_bytes()))
            except ValueError as error:
                raise InputError(record, f"is damaged ({error})") from None
        return dict(read_metadata(self._first_file).get("provenance", {}))

    @cached_property
    def sample(self) -> float:
        """The fraction of the people that was built. The years of a series have their run's."""
        if "config" not in self.provenance and (self.folder.resolve().parent / _SERIES).is_file():
            return Results(self.folder.resolve().parent).sample
        return float(self.provenance.get("config", {}).get("sample", 1))

    @property
    def sample_notes(self) -> list[str]:
        """What a reader of its counts must know, if it is a sample."""
        note = f"The run is a sample, in which each person stands for {1 / self.sample:g}."
        return [note] if self.sample < 1 else []

    @cached_property
    def ids_before(self) -> dict[str, tuple[int, int]]:
        """By region, the last HOUSEHOLD_ID and PERSON_ID of the regions before it.

        A resident of group quarters is no household, but has a HID, and so an id.
        """
        before, homes, persons = {}, 0, 0
        for row in self._listing:
            before[row["region"]] = homes, persons
            homes += row["households"] + row.get("group_quarters", 0)
            persons += row["persons"]
        return before

    @cached_property
    def years(self) -> dict[tuple[str, int], "Results"]:
        """The runs of a series, by scenario and year."""
        if not (listing := self.folder / _SERIES).is_file():
            raise InputError(self.folder, "has no series.csv; run the target `series` first")
        # The table reader takes the file however a spreadsheet has saved it since.
        from popweave.files.readers.tables import read_table

        table = read_table(listing)
        table.require(["scenario", "year"])
        periods = zip(table.text("scenario"), map(int, table.numbers("year")), strict=True)
        return {
            (scenario, year): Results(self.folder / Period(year, year, scenario).folder)
            for scenario, year in dict.fromkeys(periods)
        }

    def labelled(self, frame: pd.DataFrame, book: CodeBook | None = None) -> pd.DataFrame:
        """Labels in place of codes, and the names of its regions and countries as last columns."""
        for name, labels in (self.code_book if book is None else book).items():
            if name in frame and labels:
                positions = pd.Index(map(int, labels)).get_indexer(frame[name])
                frame[name] = pd.Categorical.from_codes(positions, list(labels.values()))
        countries = {row["region"]: country_name(row["country"]) for row in self._listing}
        names = {}
        if "REGION" in frame:
            regions = {row["region"]: region_name(row) for row in self._listing}
            names["REGION_NAME"] = _looked_up(frame["REGION"], regions.__getitem__)
            if any(countries.values()):  # own zones need no country
                names["COUNTRY_NAME"] = _looked_up(frame["REGION"], countries.__getitem__)
        elif "COUNTRY" in frame:
            names["COUNTRY_NAME"] = _looked_up(frame["COUNTRY"], country_name)
        return frame.assign(**{name: texts for name, texts in names.items() if name not in frame})

    def _summary(self) -> dict[str, str]:
        facts = {}
        if (self.folder / layout.REGIONS).is_file():
            regions = self.regions
            statuses = regions["status"].value_counts().items()
            facts = {
                "Persons": f"{regions['persons'].sum():,}",
                "Households": f"{regions['households'].sum():,}",
                "Regions": ", ".join(f"{count:,} {status}" for status, count in statuses),
                "Countries": some(map(country_name, regions["country"].unique())),
                "Year": some(regions["year"].dropna().unique()) if "year" in regions else "",
                "Columns": some(self.schema.names, 40),
            }
        if (self.folder / _SERIES).is_file():
            facts["Series"] = some(f"{scenario} {year}" for scenario, year in self.years)
        questions = (name for name, value in vars(Results).items() if isinstance(value, _Method))
        facts["Questions"] = ", ".join(questions)
        return {name: text for name, text in facts.items() if text}

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r})"

    def __str__(self) -> str:
        return str(self.folder)

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{name}</th><td style="text-align: left">{escape(text)}</td></tr>'
            for name, text in self._summary().items()
        )
        return f"<table><caption>{escape(str(self.folder))}</caption>{rows}</table>"


def _looked_up(codes: pd.Series, name_of: Callable[[str], str]) -> pd.Categorical:
    """Each distinct code is looked up once. Several may have the same name."""
    positions, distinct = pd.factorize(codes)
    at, names = pd.factorize(np.array([name_of(code) for code in distinct], dtype=object))
    return pd.Categorical.from_codes(at[positions], names)
