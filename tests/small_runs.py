"""Two runs that build in seconds, with knobs to turn, and fresh builds to compare with."""

import json
import os
import random
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import yaml

from helpers import workflow

WGS84 = (
    'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]'
)
VRT = """<VRTDataset rasterXSize="6" rasterYSize="1"><SRS>EPSG:4326</SRS>
<GeoTransform>10,0.01,0,0.01,0,-0.01</GeoTransform><VRTRasterBand dataType="Float32" band="1">
<SimpleSource><SourceFilename relativeToVRT="1">people.asc</SourceFilename></SimpleSource>
</VRTRasterBand></VRTDataset>"""
COUNTRIES = ["URY", "PRY", "BOL"]


@dataclass(frozen=True)
class State:
    """A config and its inputs. `kind` is `countries` or `zones`, of which there are three."""

    kind: str = "countries"
    seed: int = 0
    chosen: int = 3  # so many of the countries or zones are built
    people: int = 400  # in the first cell of the grid, which lies in the first of them
    rows: int = 100  # of the first country's survey, or households of one in the first zone
    years: tuple = (2030,)
    batch: int = 1
    gridded: bool = True
    place_seed: int = 0

    @property
    def targets(self):
        return ["compact", "population", "place", "marginals"] + ["series"] * (self.kind != "zones")

    def write(self, folder):
        """Each file that differs. It keeps its old date, so that only its content tells."""
        folder.mkdir(exist_ok=True)
        inputs = self._zones() if self.kind == "zones" else self._countries()
        inputs["people.asc"] = (
            "ncols 6\nnrows 1\nxllcorner 10\nyllcorner 0\ncellsize 0.01\n"
            f"{self.people} 200 300 250 150 350\n"
        )
        inputs |= {"people.prj": WGS84, "people.vrt": VRT}
        for name, text in inputs.items():
            if not (path := folder / name).exists() or path.read_text() != text:
                path.write_text(text)
                os.utime(path, (1e9, 1e9))

    def _config(self, **keys):
        place = {"seed": self.place_seed} | keys.pop("place", {})
        return yaml.safe_dump({"run": "r", "seed": self.seed, "place": place, **keys})

    def _zones(self):
        table = {"file": "zones.csv", "attribute": "size", "columns": {"S1": 1, "S2": 2}}
        seed = {"households": "homes.csv", "id": "id", "size": "size"}
        config = self._config(
            areas={"seed": seed, "tables": [table], "batch": self.batch},
            regions=list("ABC")[: self.chosen],
            boundaries={"file": "shapes.geojson", "id_column": "code", "country": "XXX"},
            place={"grid": {"population": "people.vrt"}} if self.gridded else {},
        )
        return {
            "c.yaml": config,
            "homes.csv": "id,size\n1,1\n2,2\n",
            "zones.csv": f"zone,S1,S2\nA,{self.rows},10\nB,20,20\nC,5,30\n",
            "shapes.geojson": _strips([{"code": code} for code in "ABC"]),
        }

    def _countries(self):
        config = self._config(
            countries=COUNTRIES[: self.chosen],
            boundaries="shapes.geojson",
            grid={"population": "people.vrt"},
            surveys={code: {"format": "lis", "file": f"{code}.csv"} for code in COUNTRIES},
            base_year=2015,
            projection={"subregions": "subregions.csv"},
            scenarios={"own": {"population": "future.csv"}},
            series={"years": list(self.years), "scenarios": ["own"]},
            fit={"method": "entropy"},
            place={} if self.gridded else {"homes": "points"},
        )
        future = [
            f"{code},{year},{age},{sex},{(year - 1915) * (105 - age) / 400}\n"
            for code in COUNTRIES
            for year in range(2015, 2055, 5)
            for age in range(0, 105, 5)
            for sex in ("male", "female")
        ]
        regions = [{"gdlcode": f"{code}r101", "iso_code": code} for code in COUNTRIES]
        return {
            "c.yaml": config,
            "shapes.geojson": _strips(regions),
            "future.csv": "country,year,age,sex,count\n" + "".join(future),
            "subregions.csv": "country,subregion\n" + "".join(f"{c},South\n" for c in COUNTRIES),
            **{f"{c}.csv": _survey(c, 100 if i else self.rows) for i, c in enumerate(COUNTRIES)},
        }

    def edited(self, rng):
        knobs = {
            "seed": [0, 1],
            "chosen": [1, 2, 3],
            "people": [400, 900],
            "rows": [100, 120],
            "gridded": [True, False],
            "place_seed": [0, 1],
        }
        knobs |= {"batch": [1, 2, 3]} if self.kind == "zones" else {"years": [(2030,), (2040,)]}
        name = rng.choice(list(knobs))
        others = [value for value in knobs[name] if value != getattr(self, name)]
        return replace(self, **{name: rng.choice(others)})


def _strips(properties):
    """Polygons of two cells each, from west to east."""
    features = []
    for number, values in enumerate(properties):
        west, east = 10 + 0.02 * number, 10.02 + 0.02 * number
        ring = [[west, 0], [east, 0], [east, 0.01], [west, 0.01], [west, 0]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": values, "geometry": shape})
    return json.dumps({"type": "FeatureCollection", "features": features})


def _survey(country, households):
    rng, lines = random.Random(country), ["hid,hpopwgt,dhi,region_c,rural,relation,sex,age,educlev"]
    members = [(1000, 25, 90), (2100, 25, 90), (3000, 0, 9), (3000, 0, 9)]
    for number in range(households):
        household = f"{number},10,{rng.randint(1000, 9000)},{country}r101,{number % 2}"
        for relation, youngest, oldest in members[: rng.randint(1, 4)]:
            school = rng.choice([110, 120, 130, 210, 311]) if youngest else 110
            person = f"{relation},{rng.randint(1, 2)},{rng.randint(youngest, oldest)},{school}"
            lines.append(f"{household},{person}")
    return "\n".join(lines) + "\n"


def results_in(folder):
    """The bytes of each result of a run's folder, by its path there."""
    found = {}
    for path in Path(folder).rglob("*"):
        name = path.relative_to(folder)
        private = {"work", "logs", "benchmarks"} & set(name.parts) or path.suffix == ".part"
        if path.is_file() and not private:
            content = path.read_bytes()
            if path.name == "provenance.json":
                content = content.replace(f'"run": "{Path(folder).name}"'.encode(), b"")
            found[str(name)] = content
    return found


class FreshBuilds(dict):
    """By state, what all its targets give in an empty folder."""

    def __init__(self, scratch, **variables):
        self.scratch, self.variables = scratch, variables

    def __missing__(self, state):
        state.write(folder := self.scratch / "fresh")
        workflow(folder, *state.targets, "--configfile", "c.yaml", env=os.environ | self.variables)
        self[state] = results_in(folder / "results/r")
        shutil.rmtree(folder)
        return self[state]


def differences(results, fresh):
    """The results that a fresh build does not have, or has with other bytes."""
    return sorted(name for name, content in results.items() if fresh.get(name) != content)
