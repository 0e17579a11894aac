"""The demo and Belgium, end to end."""

import gzip

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import popweave

from helpers import check_households, contents, workflow


def check_totals(results):
    regions = pd.read_csv(results / "regions.csv", index_col="region")
    grid = pd.concat(pd.read_csv(path, index_col="region") for path in results.glob("zonal/*.csv"))
    written = popweave.read(results, columns=["REGION"])["REGION"].value_counts()
    assert written.to_dict() == regions["persons"].to_dict() == grid["population"].round().to_dict()
    return regions


def test_the_demo_has_the_true_totals_and_whole_households(demo):
    regions = check_totals(demo / "results/demo")
    truth = pd.read_parquet(demo / "results/demo-inputs/truth.parquet")
    assert regions["persons"].to_dict() == truth["REGION"].value_counts().to_dict()
    check_households(popweave.read(demo / "results/demo"))


def test_the_written_counts_are_as_near_their_targets_as_reported(demo):
    results = demo / "results/demo"
    reported = pd.read_csv(results / "regions.csv", index_col="region")["max_error"]
    for region, targets in pd.read_parquet(results / "marginals.parquet").groupby("region"):
        persons = popweave.read(results, region=region)
        gaps = [
            abs((persons[t.attribute] == t.category).sum() - t.count) for t in targets.itertuples()
        ]
        assert max(gaps) == pytest.approx(reported[region], abs=0.01)


def test_every_route_is_taken_and_gives_the_same_schema(demo):
    persons = popweave.read(demo / "results/demo", columns=["REGION", "SOURCE", "INCOME", "WEALTH"])
    by_country = persons.groupby(persons["REGION"].str[:3])
    assert by_country["SOURCE"].agg(set).tolist() == [{s} for s in (1, 1, 2, 3, 4, 3, 5, 5, 6)]
    assert ((persons["INCOME"] > 0) == (persons["SOURCE"] <= 4)).all()
    assert ((persons["WEALTH"] > 0) == (persons["SOURCE"] >= 5)).all()
    schemas = [pq.read_schema(path) for path in demo.glob("results/demo/population/*/*.parquet")]
    assert all(schema.equals(schemas[0]) for schema in schemas)
    assert [str(kind) for kind in schemas[0].types[1:]] == (
        ["int32"] + ["int8"] * 15 + ["float"] + ["int8"] * 3
    )


def test_read_selects_and_labels(demo):
    persons = popweave.read(
        demo / "results/demo", country="XAG", columns=["AGE", "INCOME"], labels=True
    )
    assert persons["AGE"].cat.categories[-1] == "65+" and persons["INCOME"].isna().all()
    with pytest.raises(popweave.InputError, match="did you mean 'XAGr101'"):
        popweave.read(demo / "results/demo", region="xagr101")


def test_a_second_run_has_nothing_to_do_and_the_export_equals_the_population(own_demo):
    assert "Nothing to be done" in workflow(own_demo).output
    assert not workflow(own_demo, "export_glopop").fitted
    exports = list(own_demo.glob("results/demo/glopop-s/synthpop_*.dat.gz"))
    assert len(exports) == 27
    for path in exports:
        exported = np.frombuffer(gzip.decompress(path.read_bytes()), np.int32).reshape(15, -1).T
        persons = popweave.read(own_demo / "results/demo", region=path.name[9:-7])
        assert np.array_equal(exported, persons.loc[:, "HID":"SOURCE"])


def test_a_region_alone_on_one_core_is_the_same(demo, own_demo):
    for path in own_demo.glob("results/demo/population/*/*"):
        path.unlink()
    workflow(own_demo, "population", "--cores", 1, "--config", "regions=XAIr102")
    assert contents(own_demo / "results/demo") == {
        "XAIr102.parquet": contents(demo / "results/demo")["XAIr102.parquet"]
    }


def test_belgium(mirror, tmp_path):
    workflow(tmp_path, "--configfile", "config/belgium.yaml", "--config", f"mirror={mirror}")
    regions = check_totals(tmp_path / "results/belgium")
    assert len(regions) == 11 and round(regions["persons"].sum() / 1e6, 1) == 11.6
    assert set(regions["status"]) == {"exact"} and set(regions["seed_origin"]) == {"stand-in"}
    persons = popweave.read(tmp_path / "results/belgium", region=["BELr101", "BELr111"])
    check_households(persons)
    assert set(persons["SOURCE"]) == {3}
