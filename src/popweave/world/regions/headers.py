"""Which columns of a table of regions hold its people, or each of its categories.

A header that says something decides. The order of the columns counts only if the headers just
number them, or if the user lists them. Where two readings are likely, the table is refused.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, product

import pandas as pd

from popweave.controls.classes import span, spelt_out, whole_span
from popweave.controls.columns import as_yaml, count_columns, left_out
from popweave.controls.defaults import OLDEST, STARTS, default_cells, default_codes, without_filler
from popweave.controls.scheme import JOINT
from popweave.core.attributes import ATTRIBUTES
from popweave.core.errors import InputError, some
from popweave.files.readers.roles import is_measure, words_of
from popweave.files.readers.tables import Table
from popweave.files.readers.words import is_unstated, may_be_total

Cell = tuple[int, ...]
_PEOPLE = re.compile(
    r"\b(pop(ulation|ula[çc][aã]o)?\d*|poblaci[oó]n|persons?|people|inhabitants|residents|einwohner\w*"
    r"|bevölkerung|habitant[es]+|inwoners|obs value|value|count|freq|n)\b"
)
_NOT_PEOPLE = re.compile(
    r"\b(households?|hh|hhs|dwellings?|housing|houses|families|buildings|haushalte|m[ée]nages"
    r"|logements|hogares|viviendas|domic[ií]lios|urban|rural|aged?|adults?|children|voters)\b"
)
# Their categories take in everybody, so any further column is a part of them or something else.
_EXHAUSTIVE = {"AGE", "GENDER", "RURAL", "HHSIZE_CAT"}
_AUTOMATIC = r"x|v|var|c|col|column|cat|class"  # what programs put before a column's number


def all_cells(attributes: Sequence[str]) -> list[Cell]:
    return list(product(*(ATTRIBUTES[name].codes for name in attributes)))


def people_column(table: Table, taken: Sequence[str]) -> str:
    """The one column that counts everybody."""
    names, others = count_columns(table, taken)
    others |= {name: "no count" for name in names if is_measure(name)}
    others |= {name: "a part" for name in names if name not in others and _is_part(name)}
    counts = [name for name in names if name not in others]
    if not counts and not others:  # words in place of numbers, which are refused as such
        counts = [name for name in table.columns if name and name not in taken][-1:]
    named = [name for name in counts if _names_people(name) or name in table.years()]
    chosen = counts if len(counts) == 1 else named
    if len(chosen) != 1:
        listed = [*counts, *others]
        largest = max(
            chosen or counts or listed or [""], key=lambda name: name and table.parsed(name).sum()
        )
        cause = (
            f"has {len(chosen or counts)} columns of counts of people, not 1, among {some(listed)}"
        )
        advice = f"name the right one under `columns`, as in `columns: {as_yaml([largest])}`"
        raise InputError(table.source, f"{cause}; {advice}")
    others |= {name: "" for name in counts if name not in chosen}
    if others or not _names_people(chosen[0]):
        table.say(f"counted {chosen[0]!r} as people{left_out(others)}; see `columns`")
    return chosen[0]


def _names_people(header: str) -> bool:
    return may_be_total(header) or bool(_PEOPLE.search(words_of(header)))


def _is_part(header: str) -> bool:
    """Whether a header names households, one sex or a class of age."""
    words, ends = words_of(header), span(without_filler(header))
    sexes = set(default_codes("GENDER", [w for w in words.split() if not w.isdigit()]).values())
    return bool(_NOT_PEOPLE.search(words) or len(sexes) == 1 or (ends and ends[0] < ends[1]))


def category_columns(
    table: Table, taken: Sequence[str], attributes: Sequence[str], named: Sequence[str]
) -> dict[str, Cell]:
    """The category of each column that counts. Those of one category add up."""
    headers, others = list(named), dict[str, str]()
    if not named:
        headers, others = count_columns(table, taken)
        if len(plain := [name for name in headers if not is_measure(name)]) > 1:
            others |= {name: "no count" for name in headers if name not in plain}
            headers = plain
        # A column of words under a category's name is a fault, and is refused as one.
        rest = [name for name in table.columns if name and name not in (*taken, *headers, *others)]
        headers += [
            name for name in _texts(rest, attributes) if len(headers) < len(all_cells(attributes))
        ]
    found = by_labels(table.source, headers, attributes)
    if found is None:
        counts = headers if named else [name for name in headers if not may_be_total(name)]
        found = _by_order(table, counts, attributes, listed=bool(named))
    others |= {name: "" for name in headers if name not in found and not may_be_total(name)}
    if list(attributes) == ["GENDER"] and set(found) == {"0", "1"}:
        table.say("read the column 0 as female, and 1 as male")
    if others:
        table.say(f"counted {some(map(repr, found), 4)}{left_out(others)}; see `columns`")
    return found


def by_labels(source: str, labels: list[str], attributes: Sequence[str]) -> dict[str, Cell] | None:
    """The category of each label that counts, or None unless the labels name all categories."""
    texts = _texts(labels, attributes)
    cells = _cells(source, texts, attributes)
    rest = [name for name in labels if name not in texts and not may_be_total(name)]
    rest = [name for name in rest if not is_unstated(name)]
    if set(cells.values()) != set(all_cells(attributes)):
        if list(attributes) != ["AGE"]:
            return None
        joint = by_labels(source, labels, ["AGE", "GENDER"])  # the sexes may have to be added up
        return joint and {label: cell[:1] for label, cell in joint.items()}
    if rest and not set(attributes) <= _EXHAUSTIVE:
        return None
    for position, name in enumerate(attributes):
        classes = {texts[label][position] for label in cells}
        if name in STARTS and _has_gaps(classes, STARTS[name][0], must_be_open=bool(rest)):
            return None
    return cells


def given_cells(
    source: str, columns: Mapping[str, str], attributes: Sequence[str]
) -> dict[str, Cell]:
    """For `columns: {M_TL: male}`."""
    texts = _texts(list(dict.fromkeys(columns.values())), attributes)
    for category in (category for category in columns.values() if category not in texts):
        raise InputError(
            source, f"{category!r} under `columns` is none of {some(_labels(attributes))}"
        )
    cells = _cells(source, texts, attributes)
    labels = dict(zip(all_cells(attributes), _labels(attributes), strict=True))
    if lacking := [label for cell, label in labels.items() if cell not in cells.values()]:
        raise InputError(source, f"`columns` names no column for {some(lacking)}")
    return {header: cells[category] for header, category in columns.items() if category in cells}


def _labels(attributes: Sequence[str]) -> list[str]:
    return [
        JOINT.join(
            ATTRIBUTES[name].labels[code] for name, code in zip(attributes, cell, strict=True)
        )
        for cell in all_cells(attributes)
    ]


def _texts(labels: list[str], attributes: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """What each label says of each attribute, as `men`, `0-4 x female` and `F_05_09` do."""
    if len(attributes) == 1:
        bare = {
            label: without_filler(label) if attributes[0] in STARTS else label for label in labels
        }
        meant = spelt_out(bare.values())
        bare = {label: meant.get(text, text) for label, text in bare.items()}
        known = default_codes(attributes[0], bare.values())
        return {label: (text,) for label, text in bare.items() if text in known}
    found = {}
    for label in (label for label in labels if not re.fullmatch(r"[\d _]+", label)):
        cuts = [
            (label[: m.start()], label[m.end() :])
            for m in re.finditer(r" x |[ _,:!]+|(?<=^[FMfm])(?=\d)", label)
        ]
        for parts in [label.split(JOINT), *cuts, *(cut[::-1] for cut in cuts)]:
            texts = [
                _texts([part], [name]).get(part)
                for name, part in zip(attributes, parts, strict=False)
            ]
            if len(parts) == len(attributes) and all(texts):
                found[label] = tuple(text[0] for text in texts if text)
                break
    return found


def _cells(
    source: str, texts: Mapping[str, tuple[str, ...]], attributes: Sequence[str]
) -> dict[str, Cell]:
    """Without the classes that others add up to. The same category twice is refused."""
    if not texts:
        return {}
    heads = Table(source, pd.DataFrame({"header": list(texts)}), "header", pinned=True)
    # `Total male` is no total of the categories.
    said = pd.DataFrame(list(texts.values()), columns=list(attributes)).map(without_filler)
    try:
        codes = default_cells(heads, "header", said, pd.DataFrame({"region": 0}, said.index))
    except InputError as error:
        raise InputError(source, f"the header {error.cause}; choose with `columns`") from None
    headers = heads.frame["header"][codes.index]
    return dict(zip(headers, map(tuple, codes.to_numpy().tolist()), strict=True))


def _has_gaps(classes: set[str], least: int, must_be_open: bool) -> bool:
    if all(text.isdigit() for text in classes) and len(classes) < 12:  # these are codes
        return False
    spans = sorted(ends for text in classes if (ends := whole_span(text, least, OLDEST)))
    inner = any(after[0] > before[1] + 1 for before, after in pairwise(spans))
    return inner or spans[0][0] > least or (must_be_open and spans[-1][1] < 99)


def _by_order(
    table: Table, headers: list[str], attributes: Sequence[str], listed: bool
) -> dict[str, Cell]:
    cells, labels = all_cells(attributes), _labels(attributes)
    starts = STARTS.get(JOINT.join(attributes))
    spans = [
        ends
        for name in headers
        if starts and (ends := whole_span(without_filler(name), starts[0], OLDEST))
    ]
    if starts and any(a < b for a, b in spans) and [a for a, _ in spans] != list(starts):
        cause = f"has the classes {some(headers, 30)}, which cannot give {some(labels)}"
        raise InputError(table.source, cause)
    example = as_yaml(dict.fromkeys(headers, "?"))
    advice = f"set `columns: {example}`, with one of {some(labels, 16)} for each ?"
    if len(headers) != len(cells):
        cause = f"has {len(headers)} columns of counts ({some(headers)}), not {len(cells)}"
        raise InputError(table.source, f"{cause}; {advice}")
    ordered = headers if listed else _numbered(headers, attributes)
    said = _cells(table.source, _texts(headers, attributes), attributes)
    # Headers that say something must agree with their place, and most of them vouch for the rest.
    vouched = [a for a, _ in spans] == list(starts) if starts else 2 * len(said) > len(headers)
    found = dict(zip(ordered or headers, cells, strict=True))
    if not (ordered or vouched) or any(found[header] != cell for header, cell in said.items()):
        unclear = [header for header in headers if header not in said] or headers
        cause = f"the headers {some(map(repr, unclear))} do not say which category each holds"
        raise InputError(table.source, f"{cause}; {advice}")
    if not listed:
        pairs = some(
            (f"{header!r} as {label}" for header, label in zip(found, labels, strict=True)), 8
        )
        table.say(f"read the columns by their order: {pairs}; see `columns`")
    return found


def _numbered(headers: list[str], attributes: Sequence[str]) -> list[str]:
    """The headers by their numbers, if they are `X1, X2, ...` or `a, b, ...`; else nothing.

    Offices number the sexes and their classes in their own ways, so `sex_1` says too little.
    """
    if [header.casefold() for header in headers] == list(
        "abcdefghijklmnopqrstuvwxyz"[: len(headers)]
    ):
        return headers
    parts = [re.fullmatch(r"(\D*?)[ _.]?(\d+)", header.casefold()) for header in headers]
    stems = {part[1] if part else None for part in parts}
    numbers = {int(part[2]): header for part, header in zip(parts, headers, strict=True) if part}
    if len(stems) != 1 or len(numbers) != len(headers):
        return []
    automatic = re.fullmatch(_AUTOMATIC, stems.pop() or "")
    if not automatic and set(attributes) & _EXHAUSTIVE:
        return []
    consecutive = min(numbers) <= 2 and max(numbers) - min(numbers) == len(numbers) - 1
    return [numbers[number] for number in sorted(numbers)] if consecutive else []
