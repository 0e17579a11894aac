"""Link the names in a table to regions. What is doubtful is left for the user, never guessed."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
from rapidfuzz import fuzz, process

from popweave.controls.sources import spelt_as
from popweave.core.errors import InputError, suggest
from popweave.core.files import PathLike
from popweave.files.readers.tables import read_table

Crosswalk = Mapping[str, str] | PathLike | None
_LETTERS = str.maketrans(
    "\u00f8\u0142\u0111\u0131\u00f0", "oldid"
)  # these have no separable accent
_STOP = "de|del|di|du|des|la|le|les|of|the|d|l"
_KIND = (
    "prov|province|provincia|provincie|autonoma|autonomous|region|regione|regiao|state|estado"
    "|department|departamento|departement|depto|dept|district|governorate|county|oblast|division"
    "|comunidad|foral|principado"
)
_PREFIX = re.compile(
    r"^\s*(\[\d+\]|\d+[.:)]\s|\d\d+ (?:- )?(?=[A-Z]))?\s*([A-Z]{2}\w{1,3}\b( and [A-Z]{2}\w{1,3})? +- )?"
)
_BRACKETED = re.compile(r"[(\[](\w*[A-Za-z]\w*)[)\]]")
_CODE = re.compile(
    r" *[(\[](?:[A-Z]{2}[A-Z0-9-]{0,3}\d\w?|\d+|[A-Z]{2}-\w{1,3})[)\]]"
)  # such as NUTS


@dataclass(frozen=True)
class Links:
    """The regions of each settled label, and the candidates for each of the others.

    Of the `partial` regions, the labels name only some of the places that their names list.
    """

    regions: dict[str, list[str]]
    doubtful: dict[str, list[str]]
    partial: set[str] = field(default_factory=set)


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
    """Region codes by label, from a mapping or a table `label, region`.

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
            links[label] = list(dict.fromkeys(links.get(label, []) + listed))
    return links


def crossed(labels: Iterable[str], links: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """The codes of the labels that a crosswalk has: as they are written, or else spelt alike."""
    alike: dict[str, list[str]] = {}
    for label, codes in links.items():
        alike[simplify(label)] = list(dict.fromkeys(alike.get(simplify(label), []) + codes))
    found = {label: links.get(label, alike.get(simplify(label))) for label in labels}
    return {label: codes for label, codes in found.items() if codes is not None}


def link(labels: Iterable[str], names: pd.Series, crosswalk: Crosswalk = None) -> Links:
    """Link labels to the regions whose `names` are indexed by code.

    A label is settled by the crosswalk, by a code, by an equal name, or by being one of the places
    that exactly one region's name lists, as in `Norte (Artigas, Rivera)`. Failing that,
    by its initials, or by its own parts.
    """
    labels, listed_links = list(dict.fromkeys(labels)), read_crosswalk(crosswalk)
    codes = {code.casefold() for code in names.index}
    given = crossed(labels, listed_links)
    for code in (code for listed in listed_links.values() for code in listed):
        if code.casefold() not in codes:
            source = "crosswalk" if isinstance(crosswalk, Mapping) else crosswalk
            raise InputError(source, f"{code!r} is not a region here{suggest(code, names.index)}")
    known = {code: _Name(name) for code, name in names.items()}
    regions, doubtful, pieces = {}, {}, dict[str, list[_Name]]()
    for label in labels:
        coded = [c for c in (label, *_BRACKETED.findall(label)) if c.casefold() in codes]
        if label in given:
            regions[label] = [spelt_as(code, names.index)[0] for code in given[label]]
        elif coded:
            regions[label] = spelt_as(coded[0], names.index)[:1]
        else:
            found, certain = _search(label, known)
            if certain:
                regions[label] = found
                for code in found:
                    pieces.setdefault(code, []).append(_Name(label))
            else:
                doubtful[label] = found or _nearest(label, known)
    partial = {code for code, own in pieces.items() if not known[code].covered_by(own)}
    partial -= {code for label in regions if label in given for code in regions[label]}
    return Links(regions, doubtful, partial)


class _Name:
    """A name in the forms in which it is compared."""

    def __init__(self, text: str) -> None:
        self.written = simplify(text)
        self.text = text = _CODE.sub("", _PREFIX.sub("", text)).strip() or text
        self.simple, self.bare = simplify(text), _bare(text)
        self.parts = [p for p in map(_bare, re.split(r"[(),;/&]| - | and ", text)) if p]
        words = [[w for w in simplify(p).split() if w != "and"] for p in re.split(r"[()]", text)]
        self.initials = {"".join(word[0] for word in own) for own in words if len(own) > 1}

    def covered_by(self, labels: list["_Name"]) -> bool:
        """Whether the labels name the whole, or each of the places that this name lists."""
        named = {part for label in labels for part in (label.bare, *label.parts)}
        listing = re.search(r"\((.*)\)", self.text)
        if self.bare in named or (listing and _bare(self.text[: listing.start()]) in named):
            return True
        if any(label.bare in self.initials for label in labels):
            return True
        rest = _Name(listing[1]).parts if listing else self.parts
        for part in sorted(named, key=len, reverse=True):
            rest = [place.replace(part, "") for place in rest]
        return not any(rest)


def _search(label: str, known: Mapping[Any, _Name]) -> tuple[list[str], bool]:
    """The regions that a label may mean, and whether it certainly does."""
    own = _Name(label)
    tests: list[Callable[[_Name], bool]] = [
        lambda name: name.written == own.written,
        lambda name: name.bare == own.bare,
        lambda name: own.bare in name.parts,
        lambda name: _lists(name.text, own.text),
        lambda name: own.text.isupper() and own.bare in name.initials,
        lambda name: name.text.isupper() and name.bare in own.initials,
    ]
    for test in tests if own.bare else ():
        if found := [code for code, name in known.items() if test(name)]:
            return found, len(found) == 1
    # `Shanxi, North China` names a region and the larger area around it; `Aosta and Piedmont`, two.
    whole = [[code for code, name in known.items() if name.bare == part] for part in own.parts]
    within = [[code for code, name in known.items() if part in name.parts] for part in own.parts]
    each = [first or second for first, second in zip(whole, within, strict=True)]
    found = list(dict.fromkeys(code for codes in each if len(codes) == 1 for code in codes))
    joined = bool(re.search(r" and |[&/+]", own.text))
    if joined or len(own.parts) > 2:
        return found, bool(found) and all(len(codes) == 1 for codes in each) and (
            joined or len(found) == 1
        )
    # `Washington, D.C.` does not lie in Washington.
    return found, len(found) == 1 and not re.search(r"\bD\.? ?[CF]\b", own.text)


def _nearest(label: str, known: Mapping[Any, _Name]) -> list[str]:
    """A few letters are part of nearly any name, so initials get no candidates by their spelling."""
    simple = _Name(label).simple
    names = {code: name.simple for code, name in known.items()}
    near = process.extract(simple, names, scorer=fuzz.WRatio, limit=3)
    return [code for _, score, code in near if score >= 55 and len(simple) > 3]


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
