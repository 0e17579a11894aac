"""The regions as the page's script wants them: a row each, with its targets and its pyramid."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from popweave.core.attributes import ATTRIBUTES


def describe_regions(
    files: Iterable[Mapping[str, Any]],
    names: Mapping[str, str],
    origins: Mapping[tuple[str, str], str],
    intervals: Mapping[tuple[str, str, Any], tuple[float, float]],
) -> dict[str, Any]:
    """From the files' metadata; `origins` are by region and attribute, `intervals` by category too.

    A control is [position in `controls`, target, written], then its interval as shares.
    `parents` are the larger areas whose controls small zones meet together.
    """
    controls: dict[tuple[str, str, str], int] = {}
    rows, parents = [], {}

    def compact(listed: list[list[Any]], book: Mapping[str, Any], code: str) -> list[list[float]]:
        found = []
        for level, attribute, category, target, written in listed:
            label = (book.get(attribute) or {}).get(str(category), str(category))
            position = controls.setdefault((level, attribute, label), len(controls))
            interval = intervals.get((code, attribute, category), ())
            found.append([position, round(target, 1), written, *(round(x, 4) for x in interval)])
        return found

    for metadata in files:
        code, book = metadata["summary"]["region"], metadata["code_book"]
        above = {f"{area['area']} {area['code']}": area for area in metadata.get("parents", ())}
        for title in above:
            if title not in parents:
                parents[title] = compact(above[title]["controls"], book, "")
        attributes = dict.fromkeys(row[1] for row in metadata["controls"])
        more = {
            "name": "" if names.get(code, code) == code else names[code],
            "controls": compact(metadata["controls"], book, code),
            "origins": {
                name: origins[code, name] for name in attributes if (code, name) in origins
            },
            "parents": list(above),
            "pyramid": _pyramid(metadata),
        }
        rows.append(metadata["summary"] | more)
    ages = list(ATTRIBUTES["AGE"].labels.values())
    return {"regions": rows, "controls": list(controls), "parents": parents, "ages": ages}


def _pyramid(metadata: Mapping[str, Any]) -> list[list[int]] | None:
    """Women, then men, by age class."""
    cells = [c for c in metadata.get("tallies", {}).get("AGE,GENDER", ()) if min(c[:2]) >= 0]
    pyramid = np.zeros((2, len(ATTRIBUTES["AGE"].codes)), int)
    for age, gender, persons, _ in cells:
        pyramid[gender, age - 1] = persons
    return pyramid.tolist() if cells else None
