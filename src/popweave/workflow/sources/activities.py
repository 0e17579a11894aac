"""The sources of school and work."""

from popweave.workflow.sources.source import Checking, Input, Lines, Source


def _describe(entry: Input, checking: Checking) -> Lines:
    from popweave.world.activities.rates import read_rates, refuse_partial_work, with_predictions

    year = checking.config.period.base_year
    rates = read_rates({entry.name: entry.spec}, year)
    for indicator, rows in rates.series.groupby("indicator"):
        groups = ", ".join(filter(None, rows["group"].unique()))
        yield f"{indicator}: {rows['country'].nunique():,} countries" + (groups and f"; {groups}")
    if checking.regions is not None:
        refuse_partial_work(with_predictions(rates, checking.regions, year), entry.spec)


SOURCES = [
    Source("activities.school", "National rates of attendance", describe=_describe, slow=True),
    Source("activities.work", "National rates of work", describe=_describe, slow=True),
]
