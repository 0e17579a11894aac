"""The regions as the page's script wants them: a row each, with its targets."""

from collections.abc import Iterable, Mapping
from typing import Any

from popweave.controls.scheme import JOINT
from popweave.core.attributes import COLUMNS
from popweave.report.words import VALUES, column_title
from popweave.results.names import country_name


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
            label = _label(attribute, str(category), book)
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
            "name": _name(metadata["summary"], names),
            "money": metadata.get("money"),
            "controls": compact(metadata["controls"], book, code),
            "origins": {
                name: origins[code, name] for name in attributes if (code, name) in origins
            },
            "parents": list(above),
        }
        rows.append(metadata["summary"] | more)
    return {
        "regions": rows,
        "controls": list(controls),
        "parents": parents,
        "countries": {row["country"]: country_name(row["country"]) for row in rows},
        "words": {value: word for column in VALUES.values() for value, word in column.items()},
        "titles": {name: column_title(name) for name in (*COLUMNS, *(key[1] for key in controls))},
    }


def _name(summary: Mapping[str, Any], names: Mapping[str, str]) -> str:
    """The Global Data Lab calls a country's only region `Total`."""
    code = summary["region"]
    name = names.get(code) or summary.get("name") or code
    if name == "Total" and summary["country"]:
        return country_name(summary["country"])
    return "" if name == code else str(name)


def _label(attribute: str, category: str, book: Mapping[str, Any]) -> str:
    names, codes = attribute.split(JOINT), category.split(JOINT)
    pairs = zip(names, codes, strict=True) if len(names) == len(codes) else [(attribute, category)]
    return ", ".join((book.get(name) or {}).get(code, code) for name, code in pairs)
