"""The one reader of users' tables."""

import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popweave import InputError
from popweave.core import limits
from popweave.files.readers.tables import read_table

CLEAN = {"zone": ["007", "NA", "Liège"], "count": [73378.0, 1234.5, 0.0]}
TEXT = "zone,count\n007,73378\nNA,1234.5\nLiège,0\n"


def read(path):
    table = read_table(path, ["zone", "count"])
    return {"zone": table.text("zone").tolist(), "count": table.numbers("count").tolist()}


def read_text(folder, text, encoding="utf-8"):
    (folder / "t.csv").write_bytes(text.encode(encoding))
    return read(folder / "t.csv")


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp850", "mac_roman"],
)
def test_encodings(tmp_path, encoding):
    assert read_text(tmp_path, TEXT, encoding) == CLEAN


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Łódzkie", "Śląskie", "Małopolskie"], "cp1250"),
        (["Московская область", "Республика Татарстан", "Пермский край"], "cp1251"),
    ],
)
def test_other_code_pages_are_read_and_named(tmp_path, caplog, names, encoding):
    text = "zone,count\n" + "".join(f"{name},1\n" for name in names)
    assert read_text(tmp_path, text, encoding)["zone"] == names
    assert f"line 2: not UTF-8, so read as {encoding}" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "zone;count\r\n007;73.378\r\nNA;1.234,5\r\nLiège;0\r\n",
        "sep=;\nzone;count\n007;73 378\nNA;1234,5\nLiège;0\n",
        "zone\tcount\r007\t73,378\rNA\t1,234.5\rLiège\t0\r",
        ' Zone , COUNT \n 007 , "73,378"\nNA,1234.5 \nLiège,0',
        "Table 1: people, by zone\n\nzone,count,\n007,73378,\n,,\nNA,1234.5,\nLiège,0,\n\n\n",
        TEXT + "Total,74612.5\n\nSource: census, 2011\n* provisional\n",
        "# exported 2020, by a script\n" + TEXT,
        '"","zone","count"\n"1","007",7.3378e4\n"2","NA",1234.5\n"3","Liège",0\n',
        TEXT.replace("NA,", "zone,count\nNA,").replace("è", "e\u0300"),
    ],
)
def test_ordinary_text_files_read_like_the_clean_one(tmp_path, text):
    assert read_text(tmp_path, text) == CLEAN


def test_other_formats(tmp_path):
    frame = pd.DataFrame(CLEAN)
    frame.to_parquet(tmp_path / "t.parquet")
    frame.to_stata(tmp_path / "t.dta", version=118, write_index=False)
    (tmp_path / "t.csv.gz").write_bytes(gzip.compress(TEXT.encode()))
    with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
        archive.writestr("folder/t.csv", TEXT)
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("data")
    for row in (
        ["People"],
        [],
        ["Zone", "Count"],
        [7, 73378],
        ["NA", 1234.5],
        ["Liège", 0],
        ["Total", 1],
    ):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "t.xlsx")
    for path in tmp_path.iterdir():
        assert read(path) == CLEAN, path.name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("zone;count\na;1.234\n", "line 2, column 'count': '1.234' may have a decimal mark"),
        ("zone\tcount\na\t1,234\n", "'1,234' may have a decimal mark"),
        ("zone;count\na;1,5\nb;1,25\nc;2.5\n", "line 4, column 'count': '2.5' is not a number"),
        ("zone,count\na,73,378\n", "line 2: has 3 cells under 2 headers"),
        ("zone,count\na,1\nb,\n", "line 3, column 'count': an empty cell is not a number"),
        ("zone,count\na,1\nNew South Wales,\n", "line 3, column 'count': an empty cell"),
        ('zone,count\n"a,1\nb,2\n', "line 2: is not a readable table: a quotation mark"),
        ("zone,count,Count \na,1,2\n".replace(",count", ",COUNT"), "has 2 columns named 'count'"),
        ("zone,cont\na,1\n", "has no column 'count'; did you mean 'cont'"),
        ("\n\n", "is empty"),
    ],
)
def test_a_doubtful_file_names_its_fault(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, text)


@pytest.mark.parametrize("name", ["t.dta", "t.sav", "t.rda", "t.xlsx", "t.parquet", "t.zip"])
def test_a_damaged_file_is_refused(tmp_path, name):
    start = {"t.xlsx": b"PK\x03\x04", "t.zip": b"PK\x03\x04", "t.parquet": b"PAR1"}.get(name, b"")
    (tmp_path / name).write_bytes(start + bytes(range(256)))
    with pytest.raises(InputError, match=name):
        read(tmp_path / name)


def test_a_stray_byte_in_utf8_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "t.csv").write_bytes(b"zone,count\n\xe9,1\n" + "Liège,1\nGenève,2\n".encode())
    with pytest.raises(InputError, match="line 2: is damaged or mixes encodings"):
        read(tmp_path / "t.csv")


def test_a_table_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_BYTES", limits.Limit("bytes", 10))
    with pytest.raises(InputError, match="the limit is 10"):
        read_text(tmp_path, TEXT)


@given(
    st.lists(
        st.tuples(
            st.text("abcéü 0123,;'\"-", min_size=1).map(lambda t: f"z{t}z"), st.integers(0, 10**11)
        ),
        min_size=1,
        max_size=8,
    ),
    st.sampled_from(
        [(",", ".", ","), (";", ",", "."), (";", ",", " "), ("\t", ".", ""), ("|", ".", "'")]
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
)
def test_any_table_survives_being_saved(tmp_path, rows, style, encoding, newline, trimmings):
    delimiter, decimal, thousands = style
    marks = str.maketrans({".": decimal, ",": thousands})
    frame = pd.DataFrame(
        [(z, f"{n / 100:,.2f}".translate(marks)) for z, n in rows], columns=["Zone", "count"]
    )
    text = frame.to_csv(sep=delimiter, index=False, lineterminator=newline)
    if trimmings:
        text = f"Residents{newline * 2}{text}{newline}Source: nobody{newline}"
    assert read_text(tmp_path, text, encoding) == {
        "zone": [z for z, _ in rows],
        "count": [n / 100 for _, n in rows],
    }


def test_an_old_excel_file(mirror):
    table = read_table(mirror / "urban/WUP2018-F02-Proportion_Urban.xls", ["Country code", "2015"])
    belgium = table.rows(table.text("Country code") == "56")
    assert belgium.numbers("2015").tolist() == pytest.approx([97.9], abs=0.05)
