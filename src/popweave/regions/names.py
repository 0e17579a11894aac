"""Link the names in a table to regions. What is doubtful is left for the user, never guessed."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd
from rapidfuzz import fuzz, process

from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.readers.tables import read_table

Crosswalk = Mapping[str, str] | PathLike | None
_LETTERS = str.maketrans(
    "\u00f8\u0142\u0111\u0131\u00f0", "oldid"
)  # these have no separable accent
_STOP = "de|del|di|du|des|la|le|les|of|the|d|l"
_KIND = (
    "prov|province|provincia|provincie|autonoma|autonomous|region|regione|regiao|state|estado"
    "|department|departamento|departement|depto|dept|district|governorate|county|oblast|division"
)
_PREFIX = re.compile(r"^\s*(\[\d+\]|\d+[.:)]\s)?\s*([A-Z]{2}\w{1,3}\b( and [A-Z]{2}\w{1,3})? +- )?")


@dataclass(frozen=True)
class Links:
    """The regions of each settled label, and the candidates for each of the others."""

    regions: dict[str, list[str]]
    doubtful: dict[str, list[str]]


def simplify(text: str) -> str:
    """Without accents, case and punctuation."""
    text = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    text = "".join(c for c in text if not unicodedata.combining(c) and c not in "'\u2019")
    return " ".join(re.sub(r"[\W_]+", " ", text).split())


def _bare(label: str) -> str:
    """Also without a leading code, and without words such as `Province of`."""
    simple = simplify(_PREFIX.sub("", label))
    return re.sub(rf"\b({_KIND}|{_STOP})\b| ", "", simple) or simple


def read_crosswalk(crosswalk: Crosswalk) -> dict[str, list[str]]:
    """Region codes by simplified label, from a mapping or a table `label, region`.

    Several codes are joined by `+`. A label with `-` is left out on purpose.
    """
    if crosswalk is None or isinstance(crosswalk, Mapping):
        pairs = list((crosswalk or {}).items())
    else:
        table = read_table(crosswalk, ["label", "region"])
        labels = table.text(table.column("label", "name"))
        pairs = list(zip(labels, table.text("region").str.lstrip("'"), strict=True))
    links: dict[str, list[str]] = {}
    for label, codes in pairs:
        if codes:
            listed = [code.strip() for code in codes.split("+") if code.strip() != "-"]
            links[simplify(label)] = list(dict.fromkeys(links.get(simplify(label), []) + listed))
    return links


def link(labels: Iterable[str], names: pd.Series, crosswalk: Crosswalk = None) -> Links:
    """Link labels to the regions whose `names` are indexed by code.

    A label is settled by the crosswalk, by a code, by an equal name, or by being one of the places
    that exactly one region's name lists, as in `Norte (Artigas, Rivera)`.
    """
    codes = {code.casefold(): code for code in names.index}
    given = read_crosswalk(crosswalk)
    for code in (code for listed in given.values() for code in listed):
        if code.casefold() not in codes:
            source = "crosswalk" if isinstance(crosswalk, Mapping) else crosswalk
            raise InputError(source, f"{code!r} is not a region here{suggest(code, names.index)}")
    simple, bare = names.map(simplify), names.map(_bare)
    places = names.map(lambda name: {_bare(p) for p in re.split(r"[(),;/&]| - | and ", name)})
    regions, doubtful = {}, {}
    for label in dict.fromkeys(labels):
        if simplify(label) in given:
            regions[label] = [codes[code.casefold()] for code in given[simplify(label)]]
            continue
        if label.casefold() in codes:
            regions[label] = [label if label in names.index else codes[label.casefold()]]
            continue
        stem = _bare(label)
        tests = [simple == simplify(label), bare == stem, places.map(lambda p, s=stem: s in p)]
        tests.append(names.map(lambda name, label=label: _lists(name, label)))
        found = next((list(names.index[test]) for test in tests if stem and test.any()), [])
        if len(found) == 1:
            regions[label] = found
        else:
            near = process.extract(
                simplify(_PREFIX.sub("", label)), simple.to_dict(), scorer=fuzz.WRatio, limit=3
            )
            doubtful[label] = found or [code for _, score, code in near if score >= 55]
    return Links(regions, doubtful)


def _lists(name: str, label: str) -> bool:
    """Whether brackets in `name` list the label among three or more words without commas."""
    listing = re.search(r"\(([^,()]*)\)", name)
    words = simplify(listing[1]) if listing else ""
    return words.count(" ") >= 2 and f" {simplify(label)} " in f" {words} "


def draft_crosswalk(links: Links, names: pd.Series) -> pd.DataFrame:
    """A crosswalk for the user to finish: doubtful labels first, with candidates and no region."""
    rows = [
        (label, "", "; ".join(f"{code} {names[code]}" for code in candidates))
        for label, candidates in links.doubtful.items()
    ]
    rows += [(label, "+".join(codes) or "-", "") for label, codes in links.regions.items()]
    return pd.DataFrame(rows, columns=["label", "region", "candidates"])
