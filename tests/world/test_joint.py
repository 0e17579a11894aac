"""Joint tables and tables of households, for regions."""

import pandas as pd
import pytest

import popweave

from helpers import workflow


def test_regions_meet_national_and_regional_tables(own_demo):
    results = own_demo / "results/demo"
    truth = pd.read_parquet(own_demo / "results/demo-inputs/truth.parquet")
    nation, region = truth[truth["REGION"].str[:3] == "XAE"], truth[truth["REGION"] == "XAFr101"]
    both = nation.value_counts(["AGE", "GENDER"])
    heads = nation.loc[nation["RELATE_HEAD"] == 1, "GENDER"].value_counts()
    words = ["female", "male"]
    rows = [f"XAE,person,AGE x GENDER,{age} x {words[g]},{n}" for (age, g), n in both.items()]
    rows += [f"XAE,household,GENDER,{words[g]},{n}" for g, n in heads.items()]
    (own_demo / "n.csv").write_text("\n".join(["country,level,attribute,category,count", *rows]))
    own = region.value_counts(["RURAL", "GENDER"]).sort_index()
    (own_demo / "r.csv").write_text(f"region,a,b,c,d\nXAFr101,{','.join(map(str, own))}\n")
    (own_demo / "c.yaml").write_text("national: n.csv\nmarginals: {lis: {RURAL x GENDER: r.csv}}")
    workflow(own_demo, "compact", "--configfile", "c.yaml", "--config", "countries=XAE,XAF")

    def counts(by, level="person", **where):
        return popweave.tabulate(results, by, level, **where).set_index(by)["count"].to_dict()

    assert counts(["AGE", "GENDER"], country="XAE") == pytest.approx(both.to_dict(), abs=10)
    assert counts(["GENDER"], "household", country="XAE") == pytest.approx(heads.to_dict(), abs=10)
    assert counts(["RURAL", "GENDER"], region="XAFr101") == pytest.approx(own.to_dict(), rel=0.02)
    assert set(pd.read_csv(results / "regions.csv")["status"]) == {"exact"}
    assert pd.read_parquet(results / "joint.parquet")["attribute"].nunique() == 3
    assert not list(results.glob("population/*/*"))  # they were of the earlier plan
