"""Which pool of surveys stands in best? Each real survey is left out, and rebuilt from the others.

    python benchmarks/borrowing.py MIRROR

Italy and the United States are known from 2,000 households each, so their errors are partly noise.

The pool is fitted to the survey's own one-way tables and to the joint ones that anchors give. The
errors are total variation: `persons` over the ten pairs of relation, age, gender, education and
household size, and `means` over the quintile and the settlement against each of those.
"""

import sys
from itertools import combinations, product

import numpy as np
import pandas as pd
import yaml

from popweave.config.inputs import SurveyFiles
from popweave.core.attributes import ECONOMIC, HEAD
from popweave.core.files import shipped
from popweave.core.seed import pool
from popweave.fit.entropy import entropy
from popweave.world.surveys.donors import Route, stand_in
from popweave.world.surveys.lending import lend
from popweave.world.surveys.read import read_survey

REAL = ["ESP", "MEX", "IRN", "PAK"]
PERSONS = ["RELATE_HEAD", "AGE", "GENDER", "EDUC", "HHSIZE_CAT"]


def read_surveys(mirror):
    specs = {}
    for file in ("world.yaml", "parts/real-surveys.yaml", "parts/lis-samples.yaml"):
        text = shipped(f"config/{file}").read_text(encoding="utf-8")
        specs |= yaml.safe_load(text.replace("downloads/", f"{mirror}/"))["surveys"]
    return {
        name: read_survey(name, SurveyFiles(**spec, country=name if name in REAL else None), 0.3)
        for name, spec in specs.items()
    }


def cells(seed, names):
    return np.ravel_multi_index([seed.columns[name] for name in names], [9] * len(names))


def incidence(seed, means):
    """Persons by household, and by cell of each fitted table."""
    heads = seed.columns["RELATE_HEAD"] == HEAD
    tables = [
        (cells(seed, [n]), 9) for n in ("RURAL", "HHSIZE_CAT", "HHTYPE", "RELATE_HEAD", means)
    ]
    tables += [(cells(seed, ["GENDER", "AGE", "EDUC"]), 162)]
    tables += [(cells(seed, ["GENDER", "AGE"]) * heads, 18)]
    return np.hstack(
        [
            np.bincount(seed.household * n + c, minlength=len(seed) * n).reshape(-1, n)
            for c, n in tables
        ]
    )


def score(truth, seed, means):
    targets = truth.weights @ incidence(truth, means) / (truth.weights @ truth.sizes) * 1e6
    rows = incidence(seed, means).astype(float)
    used = rows.any(axis=0)
    prior = seed.weights * 1e6 / (seed.weights @ seed.sizes)
    weights = entropy(rows[:, used], targets[used], prior, slack=np.full(used.sum(), 30.0)).weights

    def error(pair):
        ours, theirs = (
            np.bincount(cells(of, pair), w[of.household], 81) / (w @ of.sizes)
            for of, w in ((seed, weights), (truth, truth.weights))
        )
        return np.abs(ours - theirs).sum() / 2

    return {
        "persons": np.mean([error(pair) for pair in combinations(PERSONS, 2)]),
        "means": np.mean([error(pair) for pair in product([means, "RURAL"], PERSONS)]),
        "effective": weights.sum() ** 2 / np.square(weights).sum(),
    }


def main(mirror):
    surveys, rows = read_surveys(mirror), {}
    samples = [name for name in surveys if name not in (*REAL, "worldbank")]
    table = pd.read_csv(f"{mirror}/glopop-s/GHSpopulationGDLregions.csv")
    hdi = table.groupby(table.columns[1])[table.columns[4]].mean()
    truths = {name: [name] for name in REAL} | {"ITA": ["it14", "it16"], "USA": ["us14", "us16"]}
    for name, own in truths.items():
        truth = pool([surveys[survey].sample for survey in own])
        family, others = surveys[own[0]].family, [other for other in REAL if other != name]
        # LIS has samples of Mexico, which would not leave it out.
        lis = [s for s in samples if s not in own and not (name == "MEX" and s.startswith("mx"))]
        pools = {
            "LIS's samples, or the World Bank's for DHS": lis if family == "lis" else ["worldbank"],
            "the other real surveys": others,
            "those and the World Bank's": [*others, "worldbank"],
            "those, the World Bank's and LIS's samples": [*others, "worldbank", *lis],
            "real and World Bank's, of the same family": [
                other for other in (*others, "worldbank") if surveys[other].family == family
            ],
        } | {"Mexico alone, or Iran for it": ["MEX"] if name != "MEX" else ["IRN"]}
        pools = {k: {n: 0.5 if n in samples else 1.0 for n in v} for k, v in pools.items()}
        for reach in (0.05, 0.1, 0.2):
            lenders = [surveys[other] for other in (*others, "worldbank")]
            pools[f"real and World Bank's, by HDI within {reach}"] = stand_in(
                lenders, name, hdi, reach
            )
        for label, shares in pools.items():
            known = [surveys[lender] for lender in shares]
            forms = lend({name: Route(family, 0, "stand-in", shares)}, known)[1]
            seed = pool([form.seed for form in forms], list(shares.values()))
            rows[label, name] = score(truth, seed, ECONOMIC[family])
    table = pd.DataFrame(rows).T
    for measure in table:
        wide = table[measure].unstack(sort=False)
        print(f"\n{measure}\n{wide.assign(mean=wide.mean(axis=1)).round(4).to_string()}")


if __name__ == "__main__":
    main(sys.argv[1])
