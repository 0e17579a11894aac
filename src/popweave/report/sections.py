"""The report's tables of errors."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from popweave.core.attributes import CORE
from popweave.report.render import Section
from popweave.report.statistics import summarise_comparison
from popweave.report.validation.conditions import CONDITIONS
from popweave.report.validation.realism import MEASURES
from popweave.report.words import column_title, family_title, measure_title, method_title
from popweave.results.names import country_name


def held_out_errors(imputation: pd.DataFrame, method: str) -> dict[str, float]:
    """The mean error of the run's method over each family's core tables."""
    own = _core(imputation).query("method == @method").dropna(subset="error")
    means = own.groupby("family")["error"].mean()
    return {family_title(str(name)): error for name, error in means.items()}


def coverage(imputation: pd.DataFrame, method: str) -> float:
    """The share of held-out values that the method's 90% intervals hold, or NaN."""
    return float(_core(imputation).query("method == @method")["coverage"].mean())


def imputation_section(imputation: pd.DataFrame, method: str) -> Section:
    rows = _core(imputation)
    table = rows.pivot(index=["family", "attribute"], columns="method", values="error")
    used = rows[rows["method"] == method].set_index(["family", "attribute"])
    table["90% intervals cover"] = used["coverage"]
    table.loc[("all", "mean"), :] = table.mean()
    text = (
        "The share of people in a wrong category, when each region that has a table is predicted "
        f"with its whole country left out. This run predicts by {method_title(method)}."
    )
    table = table.round(3).rename(columns=method_title).rename(index=column_title, level=1)
    table = table.rename(index=family_title, level=0).rename_axis(["among", "table"])
    return Section("How good predicted tables are", text, table.reset_index(), folded=True)


def validation_section(validation: pd.DataFrame) -> Section:
    keys = ["country", "against"]
    rows = validation.fillna(dict.fromkeys(keys, ""))
    notes = rows.groupby(keys, sort=False)["note"].agg(lambda own: "; ".join(own.dropna().unique()))
    errors = rows.dropna(subset="condition").pivot(index=keys, columns="condition", values="error")
    table = errors.reindex(index=notes.index, columns=CONDITIONS).assign(note=notes)
    text = (
        "Equation 1 of Ton et al. (2024): squared gaps between two-way shares, summed over a "
        "country's regions, with its survey or its marginals withheld. Lower is better."
    )
    return Section("Validation", text, table.rename(index=country_name, level=0).reset_index())


def comparison_section(comparison: pd.DataFrame) -> Section:
    text = (
        "The share of people whom this run puts in another category than Ton et al. (2024) "
        "do. A gap does not say which of the two is nearer the truth."
    )
    return Section("Against the published GLOPOP-S", text, summarise_comparison(comparison))


def sources_section(sources: Sequence[Mapping[str, str]]) -> Section:
    files = pd.DataFrame(sources).groupby(["key", "about"], sort=False)["file"].agg(", ".join)
    table = files.reset_index().set_axis(["config key", "gives", "files"], axis=1)
    text = "What this run was made from. provenance.json has each file's checksum and address."
    return Section("Inputs", text, table, folded=True)


def realism_sections(realism: pd.DataFrame) -> Iterator[Section]:
    """What was only compared is the test of a population, so it is kept from what was fitted."""
    for used, title, text in (
        (
            False,
            "Against national statistics that were not used",
            "The run was not fitted to these, so they test how true the population is.",
        ),
        (
            True,
            "Against national statistics that were fitted",
            "These were inputs. A small error only says that the fit worked.",
        ),
    ):
        own = realism[realism["used"] == used].dropna(subset="error")
        rows = []
        for measure, errors in own.set_index("country").groupby("measure", sort=False)["error"]:
            worst = errors.abs().nlargest(3)
            rows.append(
                {
                    "measure": measure_title(str(measure)),
                    "countries": len(errors),
                    "mean absolute error": errors.abs().mean(),
                    "largest": ", ".join(
                        f"{country_name(str(c))} {e:.3f}" for c, e in worst.items()
                    ),
                    "meaning": MEASURES.get(measure, ""),
                }
            )
        if rows:
            yield Section(title, text, pd.DataFrame(rows))


def _core(imputation: pd.DataFrame) -> pd.DataFrame:
    pairs = zip(imputation["family"], imputation["attribute"], strict=True)
    return imputation.loc[[attribute in CORE[family] for family, attribute in pairs]]
