"""Time and memory to read a recode of India's size: 3 million persons by 400 columns. One core.

Usage: python benchmarks/dhs.py [persons]. It needs 3 GB of temporary disk.
"""

import struct
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat

from popweave.config.inputs import SurveyFiles
from popweave.core import store
from popweave.workflow.demo.surveys import write_dhs
from popweave.workflow.demo.truth import true_persons
from popweave.workflow.jobs.surveys import store_survey
from popweave.world.surveys.harmonise import quintiles
from popweave.world.surveys.survey import Survey

from common import measured

COLUMNS, BLOCK = 400, 20_000


def block(folder: Path) -> pd.DataFrame:
    """Fabricated members with all columns. A file repeats them, under new household ids."""
    rng = np.random.default_rng(0)
    persons = true_persons(BLOCK // 2, 0.6, 0.5, rng)[:BLOCK]
    wealth = quintiles(persons["means"].to_numpy(), np.ones(BLOCK))
    persons = persons.assign(WEALTH=wealth, weight=1.0, number=1, x=0, y=0)
    write_dhs(persons, ["North"], folder / "block.dta", None, rng)
    frame = pd.read_stata(folder / "block.dta", convert_categoricals=False)
    frame["hhid"] = "######" + frame["hhid"].str.strip().str.zfill(6)
    others = rng.integers(0, 3, (BLOCK, COLUMNS - frame.shape[1]), dtype=np.int8)
    return frame.join(pd.DataFrame(others).add_prefix("sh"))


def repeated(head: bytes, rows: bytes, times: int) -> Iterator[bytes]:
    yield head
    for number in range(times):
        yield rows.replace(b"######", b"%06d" % number)


def write_stata(frame: pd.DataFrame, times: int, path: Path) -> None:
    """Format 114 has its number of rows at byte 6, and ends with the rows."""
    frame.to_stata(path, write_index=False, version=114, byteorder="<", compression=None)
    data = path.read_bytes()
    start = data.index(b"######")
    head = data[:6] + struct.pack("<i", BLOCK * times) + data[10:start]
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("IAPR7EFL.DTA", "w", force_zip64=True) as member,
    ):
        member.writelines(repeated(head, data[start:], times))


def write_spss(frame: pd.DataFrame, times: int, path: Path) -> None:
    """The number of rows is at byte 80, and the rows follow the record of type 999."""
    pyreadstat.write_sav(frame, path, row_compress=True)
    data = path.read_bytes()
    start = data.index(struct.pack("<ii", 999, 0)) + 8
    head = data[:80] + struct.pack("<i", BLOCK * times) + data[84:start]
    # A second count, in the record of type 7 and subtype 16, and the code for the end of the file.
    head = head.replace(struct.pack("<qq", 1, BLOCK), struct.pack("<qq", 1, BLOCK * times))
    end = data.rindex(252, -72)
    with path.open("wb") as file:
        file.writelines(repeated(head, data[start:end] + b"\0" + data[end + 1 :], times))


def main(persons: int = 3_000_000) -> None:
    print(f"{'file':<14}{'persons':>11}{'households':>12}{'MB':>7}{'core-s':>8}{'peak MB':>9}")
    with tempfile.TemporaryDirectory() as name:
        folder, times = Path(name), persons // BLOCK
        frame, out = block(folder), folder / "survey.zip"
        for file, write in (("IAPR7EDT.zip", write_stata), ("IAPR7EFL.SAV", write_spss)):
            write(frame, times, path := folder / file)
            spec = SurveyFiles(format="dhs", file=str(path), country="IND")
            seconds, peak = measured(store_survey, "IND", spec, 0.3, out)
            survey = store.load(out, Survey)
            assert not survey.error, survey.error
            print(
                f"{file:<14}{survey.sample.sizes.sum():>11,}{len(survey.sample):>12,}"
                f"{path.stat().st_size / 1e6:>7.0f}{seconds:>8.0f}{peak:>9.0f}",
                flush=True,
            )
            path.unlink()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
