"""Sample-free households from tables of real surveys, against the withheld records; and its speed."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from area_tables import classes, download, run_pipeline, spread, tabulate

import popweave


def described(household, zone, relation, age, male) -> pd.DataFrame:
    """Persons with their household's size, type and number of the head's children."""
    persons = pd.DataFrame({"household": household, "zone": zone, "relation": relation})
    persons = persons.assign(years=age, gender=np.where(male, "male", "female"))
    persons = persons[persons["years"].notna().groupby(household).transform("all")]
    count = pd.get_dummies(persons["relation"]).groupby(persons["household"]).transform("sum")
    size, complex_ = count.sum(axis=1), (count["other"] > 0) | (count["partner"] > 1)
    kind = np.select([size == 1, complex_, count["partner"] > 0], [0, 1, 2], 3)
    return persons.assign(
        age=classes(persons["years"], list(range(0, 90, 5))),
        size=classes(size, [1, 2, 3, 4, 5, 6]),
        type=np.array(["single", "complex", "couple", "single parent"])[kind],
        children=count["child"],
    )[count["head"] == 1].reset_index(drop=True)


def delaware() -> pd.DataFrame:
    p = pd.read_csv(download("delaware/ss13pde.csv")).query("RELP < 16")
    codes = {0: "head", 1: "partner", 13: "partner", 2: "child", 3: "child", 4: "child"}
    return described(p.SERIALNO, p.PUMA, p.RELP.map(codes).fillna("other"), p.AGEP, p.SEX == 1)


def lis(name: str) -> pd.DataFrame:
    p = pd.read_stata(download(f"lis-samples/{name}ip.dta"), convert_categoricals=False)
    relation = (p.relation // 1000).map({1: "head", 2: "partner", 3: "child"}).fillna("other")
    return described(p.hid, name, relation, p.age, p.sex == 1)


def national(persons: pd.DataFrame) -> pd.DataFrame:
    heads = persons[persons["relation"] == "head"].set_index("household")
    partners = persons[persons["relation"] == "partner"].groupby("household").first()
    gaps = (heads["years"] - partners["years"]).dropna()
    adults = pd.concat([heads, partners]).sort_values("gender", kind="stable")
    children = persons[persons["relation"] == "child"]
    births = children["household"].map(adults["years"].groupby(level=0).first()) - children["years"]
    gap = classes(gaps, [-100, -15, -10, -5, -2, 0, 1, 3, 6, 11, 16])
    mother = classes(births, [12, 20, 25, 30, 35, 40, 45])
    return pd.concat(
        [
            tabulate(pd.DataFrame({"zone": "all", "gap": gap}), "household", "gap"),
            tabulate(pd.DataFrame({"zone": "all", "mother": mother}), "person", "mother"),
        ]
    )


def local(persons: pd.DataFrame, complex_types: bool = True) -> pd.DataFrame:
    """The paper's tables. Its table of types has no complex households."""
    heads = persons[persons["relation"] == "head"]
    heads = heads.assign(age=classes(heads["years"].clip(15), [15, 25, 35, 45, 55, 65, 75]))
    typed = heads[(heads["type"] != "single") & ((heads["type"] != "complex") | complex_types)]
    return pd.concat(
        [
            tabulate(persons, "person", "age", "gender"),
            tabulate(heads, "household", "size"),
            tabulate(heads, "household", "age", "gender"),
            tabulate(heads[heads["size"] == "1"], "household", "size", "age"),
            tabulate(typed, "household", "age", "type"),
        ]
    )


def distance(made: pd.Series, true: pd.Series) -> float:
    """Total variation: the share of households that are in the wrong class."""
    shares = [own.clip(upper=4).value_counts(normalize=True) for own in (made, true)]
    return shares[0].sub(shares[1], fill_value=0).abs().sum() / 2


def accuracy(name: str, truth: pd.DataFrame, complex_types: bool) -> None:
    tables = pd.concat([local(truth, complex_types), national(truth)])
    heads, rows = truth[truth["relation"] == "head"], []
    minors = (truth["years"] < 18).groupby(truth["household"]).sum()
    for seed in range(10):
        made, _, controls = popweave.sample_free([{"file": tables}], random_seed=seed)
        homes = [made["REGION"], made["HID"]]
        parent = made["age"].where(made["relation"].isin(["head", "partner"]))
        is_child = made["relation"] == "child"
        gaps = (controls["written"] - controls["target"]).abs().groupby(controls["attribute"]).sum()
        rows.append(
            {
                "age and size off": gaps["age x gender"] + gaps["size"],
                "child not younger": (
                    is_child & (made["age"] >= parent.groupby(homes).transform("min"))
                ).sum(),
                "children TV": distance(is_child.groupby(homes).sum(), heads["children"]),
                "under 18 TV": distance((made["age"] < 18).groupby(homes).sum(), minors),
                "shuffled TV": distance(
                    (made["age"] < 18)
                    .sample(frac=1, random_state=seed)
                    .set_axis(made.index)
                    .groupby(homes)
                    .sum(),
                    minors,
                ),
                "complex": (made["type"] == "complex").groupby(homes).first().mean(),
            }
        )
    figures = "  ".join(f"{key} {value:.3f}" for key, value in pd.DataFrame(rows).mean().items())
    print(f"{name:<9} complex {'given' if complex_types else 'left '}  {figures}", end="  ")
    print(f"(true {(heads['type'] == 'complex').mean():.3f}, {len(heads):,} households)")


def main() -> None:
    surveys = {"Delaware": delaware(), "Italy": lis("it14"), "US": lis("us16")}
    for name, truth in surveys.items():
        for complex_types in (False, True):
            accuracy(name, truth, complex_types)
    for zones in (1, 250):
        truth = spread(surveys["Delaware"], 250, 4200).assign(zone=lambda t, n=zones: t["zone"] % n)
        with tempfile.TemporaryDirectory() as folder:
            pd.concat([local(truth), national(surveys["Delaware"])]).to_csv(
                f"{folder}/t.csv", index=False
            )
            Path(folder, "c.yaml").write_text("areas: {method: sample_free, tables: {file: t.csv}}")
            seconds, peak = run_pipeline(Path(folder), "c.yaml")
            persons = pd.read_csv(f"{folder}/results/c/regions.csv")["persons"].sum()
        print(f"{persons:,} persons in {zones} zones: {seconds:.1f} core-seconds, {peak:.0f} MB")


if __name__ == "__main__":
    main()
