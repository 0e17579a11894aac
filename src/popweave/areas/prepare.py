"""From the config's `areas` to a method and its tasks. All input is read and checked here."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from popweave.areas.amounts import as_sums, coverage, with_amounts
from popweave.areas.microdata import SeedRows
from popweave.areas.samplers import Sampler, closeness
from popweave.areas.seedless import aasdc, common
from popweave.areas.seedless.families import SampleFree
from popweave.areas.seedless.family_tables import GUIDES, OF_HEADS
from popweave.areas.tasks import make_tasks
from popweave.config.areas import Areas, AreaSeed
from popweave.controls.categories import ANY, matches
from popweave.controls.coverage import check_categories, covering
from popweave.controls.scheme import Scheme, classified, distinct_values
from popweave.controls.settle import settled
from popweave.controls.sources import Sources, recognise
from popweave.controls.tables import CountTable
from popweave.controls.targets import make_targets
from popweave.controls.zones import read_areas
from popweave.core import limits
from popweave.core.controls import GROUP_QUARTERS
from popweave.core.errors import InputError, Problems, suggest
from popweave.core.seed import Seed
from popweave.fit.engine import Settings
from popweave.fit.fitter import Fitter
from popweave.fit.kinds import Templates
from popweave.fit.task import Task

Method = Fitter | Sampler | SampleFree | aasdc.Allocation
_JOINT_CELLS = limits.Limit("cells in the joint table", 20_000_000)


@dataclass(frozen=True)
class Prepared:
    method: Method
    tasks: list[Task]
    schemes: dict[str, Scheme]
    tables: list[CountTable]
    used: pd.Series  # by id, whether a household of the user's seed has a weight


def prepare(
    spec: Areas,
    sources: Sources,
    settings: Settings,
    sample: float = 1.0,
    households: int = 0,
    plain: bool = False,
) -> Prepared:
    """With `households`, the zones are scaled to have about that many between them.

    `plain` is the reading of `synthesize`: flat zones, closed tables, and the seed's columns as given.
    """
    problems, used = Problems(), pd.Series(dtype=bool)
    with problems.gather():
        areas, tables = read_areas(spec.zones, spec.tables, sources, flat=plain)
    if problems.errors:  # the seed is still read, for its own faults
        names = [name for table in spec.tables for name in table.attribute]
    else:
        names = [name for table in tables for name in table.scheme.attributes]
    written = None
    with problems.gather():
        if spec.seed:
            records = _read_seed(spec.seed, sources, names, [] if problems.errors else tables)
            own = [name for name in records.names() if name not in ("HID", "REGION")]
            names += own if ANY in spec.seed.carry else spec.seed.carry
            names += [GROUP_QUARTERS] * bool(spec.seed.group_quarters)
            written, used = records.seed(names, as_given=plain), records.used
    problems.raise_any()
    for position, table in enumerate(tables):
        with problems.gather():
            if written:
                measured = table.mean or bool(table.spec.sum)
                table = replace(table, scheme=records.in_codes(table.scheme, measured))
            tables[position] = settled(table, written, keys=not plain)
            _check_table(tables[position], spec, written)
            if written and not table.mean:
                check_categories(written, tables[position].scheme, records.source, table.by_headers)
    problems.raise_any()
    if written is None:
        words = aasdc.WORDS if spec.method == "aasdc" else (*OF_HEADS, *GUIDES)
        tables = [common.in_words(table, words) for table in tables]
    elif spec.method == "fit":
        tables = list(as_sums(tables, written))
    guides = [table for table in tables if _guides(spec, table, tables)]
    controls = [table for table in tables if not _guides(spec, table, tables)]
    schemes = [table.scheme for table in controls if table.scheme.attributes]
    method: Method
    if spec.seed and written:
        templates, whole, seeds = _templates(spec.seed, records, written, areas, controls, plain)
        method = fitter = Fitter(templates, settings, spec.seed.bounds)
        covered = coverage(spec, fitter, areas, controls, whole, seeds)
        if spec.method != "fit":
            method = _sampler(spec, templates, schemes, guides, whole, settings)
    else:
        whole, seeds = {s.name for s in common.backbone(schemes)}, np.zeros(len(areas), dtype=int)
        method, covered = _seedless(spec, sources, tables, schemes), None
    targets = make_targets(areas, controls, whole, sample, covered)
    if households and (total := sum(own.households or 0 for own in targets.values())):
        targets = make_targets(areas, controls, whole, households / total)
    if not spec.seed:
        targets = {key: common.whole_controls(own, key[1], whole) for key, own in targets.items()}
    tasks = make_tasks(spec, areas, targets, seeds, guides)
    return Prepared(method, tasks, {scheme.name: scheme for scheme in schemes}, tables, used)


def _read_seed(
    spec: AreaSeed, sources: Sources, names: Sequence[str], tables: Sequence[CountTable]
) -> SeedRows:
    """Of a column that both files have, a table of households means that of the households."""
    households = [table.scheme for table in tables if table.scheme.level == "household"]
    of_households = [name for scheme in households for name in scheme.attributes or [""]]
    records = SeedRows(spec, sources, names, of_households)
    for table in (table for table in tables if table.scheme.level != "household"):
        for name in filter(records.differs, set(table.scheme.attributes) & set(of_households)):
            cause = f"{name!r} is in both files of the seed, and tables of both levels count it"
            advice = f"write `attribute: persons.{name}` and `attribute: households.{name}`"
            raise InputError(table.scheme.source, f"{cause}; {advice}")
    return records


def _check_table(table: CountTable, spec: Areas, seed: Seed | None) -> None:
    scheme, cause = table.scheme, ""
    means = spec.method in ("fit", "moments", "aasdc")
    if (table.mean and not means) or (table.spec.sum and spec.method != "fit"):
        cause = f"the method `{spec.method}` takes no `{'mean' if table.mean else 'sum'}`"
    elif scheme.level == "group_quarters" and not (spec.seed and spec.seed.group_quarters):
        cause = (
            "counts group quarters, but the seed does not say who lives in them: `group_quarters`"
        )
    elif table.shares and spec.seed and len(scheme.categories) == 1:
        cause = f"one share alone says nothing; give all categories of {scheme.name}, or counts"
    for name, category in table.spec.among.items():
        if seed and not matches(distinct_values(seed, name)[0], [category]).any():
            cause = f"is `among` those whose {name} is {category!r}, and the seed has none"
    if cause:
        raise InputError(scheme.source, cause)


def _guides(spec: Areas, table: CountTable, tables: Sequence[CountTable]) -> bool:
    """Whether a table only guides the method, and is not a control that the result is held to."""
    scheme = table.scheme
    if spec.method == "sample_free" and set(scheme.attributes) & set(GUIDES):
        return True
    if spec.method == "aasdc" and table.shares:  # of those eligible, who are not yet known
        return scheme not in common.backbone([t.scheme for t in tables])
    return spec.method != "fit" and (table.mean or scheme.area != "zone")


def _seedless(
    spec: Areas, sources: Sources, tables: Sequence[CountTable], controls: Sequence[Scheme]
) -> Method:
    schemes = [table.scheme for table in tables if table.scheme.attributes and not table.mean]
    if spec.method == "sample_free":
        return SampleFree(schemes, controls)
    means = [table.scheme for table in tables if table.mean]
    method = aasdc.Allocation(spec, schemes, means, controls)
    method.read_earnings(sources)
    return method


def _templates(
    spec: AreaSeed,
    records: SeedRows,
    written: Seed,
    areas: pd.DataFrame,
    tables: Sequence[CountTable],
    plain: bool,
) -> tuple[Templates, set[str], np.ndarray]:
    """The seed, the tables that cover all of it, and each zone's seed area or -1."""
    schemes = [table.scheme for table in tables if table.scheme.attributes]
    coded = with_amounts(classified(written, schemes, bool(spec.group_quarters)), written, schemes)
    limits.FIT_CELLS.check(len(coded) * sum(len(s.categories) for s in schemes), records.source)
    totalled = [table.scheme.level for table in tables if not table.scheme.attributes]
    counting = [scheme for scheme in schemes if not scheme.unit]
    whole = covering(written, coded, counting, records.source, plain, totalled)
    home, seeds = np.zeros(len(written), dtype=int), np.zeros(len(areas), dtype=int)
    for area, column in spec.area.items():
        found = recognise(records.codes(column), areas[area].unique())
        home, known = pd.factorize(found)
        seeds = pd.Index(known).get_indexer(areas[area])
    persons = any(table.scheme.level == "person" for table in tables)
    return Templates(written, coded, np.where(home < 0, -2, home), persons), whole, seeds


def _sampler(
    spec: Areas,
    templates: Templates,
    schemes: Sequence[Scheme],
    guides: Sequence[CountTable],
    whole: Collection[str],
    settings: Settings,
) -> Sampler:
    usable = {s.name: s for s in schemes if s.level == "household" and s.name in whole}
    near, values = {}, {}
    if spec.method == "ipf":
        near = {name: closeness(s, **spec.distance.model_dump()) for name, s in usable.items()}
        _JOINT_CELLS.check(math.prod(map(len, near.values())), "areas.tables")
        if not near:
            raise InputError(
                "areas.tables", "`ipf` needs a table that covers all of a zone's households"
            )
    if spec.method == "moments":
        simple = {name: s for name, s in usable.items() if len(s.attributes) == 1}
        for name in sorted(set(spec.moments) - set(simple)):
            cause = f"{name!r} has no table of all households{suggest(name, simple)}"
            raise InputError("areas.moments", cause)
        for scheme in [
            *(t.scheme for t in guides if t.mean),
            *map(simple.__getitem__, spec.moments),
        ]:
            listed, codes = distinct_values(templates.written, scheme.attributes[0])
            numbers = pd.to_numeric(pd.Series(listed), errors="coerce").to_numpy(float)
            unanswered = np.isin(numbers, scheme.no_answers_of(scheme.attributes[0]))
            values[scheme.name] = np.where(unanswered, np.nan, numbers)[
                codes[templates.written.starts]
            ]
            if np.isnan(values[scheme.name]).any() or scheme.level != "household":
                cause = f"a mean of {scheme.attributes[0]} needs a number for every household"
                raise InputError(scheme.source, cause)
        if not values:
            raise InputError("areas", "`moments` needs a table with a `mean`, or the key `moments`")
    return Sampler(templates, near, values, settings.max_iterations, settings.balance)
