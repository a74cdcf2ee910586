"""Every form of a table gives the clean file's result, and what is ambiguous is refused."""

import subprocess
import sys

import pytest

from riskuc.formats.system import read_system
from tests.support.tables import refusal, saved

CLEAN = """name,p_max_mw,failure_rate_per_yr,must_run
Köln Süd,1200.5,4.42,yes
007,400,7.96,no
NA,50,19.5,no
"""
EXPECTED = [("Köln Süd", 1200.5, 4.42, True), ("007", 400, 7.96, False), ("NA", 50, 19.5, False)]
HEADER, BODY = CLEAN.split("\n", 1)
SEMICOLONS = CLEAN.replace(",", ";")
GERMAN = SEMICOLONS.replace(".", ",")

FORMS = {
    "clean": CLEAN,
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": GERMAN,
    "decimal commas in quotes": "\n".join(
        '"' + line.replace(";", '","') + '"' for line in GERMAN.splitlines()
    ),
    "thousands by comma": CLEAN.replace("1200.5", '"1,200.5"'),
    "thousands by point": GERMAN.replace("1200,5", "1.200,5"),
    "thousands by space": GERMAN.replace("1200,5", "1\u202f200,5"),
    "thousands by apostrophe": SEMICOLONS.replace("1200.5", "1'200.5"),
    "exponent": CLEAN.replace("1200.5", "1.2005E+03"),
    "case and spacing": f" NAME , P_Max_MW ,Failure Rate Per Yr,Must-Run\n{BODY}",
    "usual spellings": f"Unit,Pmax (MW),Failure rate [1/year],Must run?\n{BODY}",
    "title": f"Units of the north, in 2024\n\n{CLEAN}",
    "title padded by a spreadsheet": f"Units;;;\n;;;\n{GERMAN}",
    "separator line": f"sep=;\n{SEMICOLONS}",
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "comments": f"# from the plant\n{HEADER}\n# coal first\n{BODY}",
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "padded cells": CLEAN.replace(",", " , "),
    "row numbers": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "skipped column": CLEAN.replace("must_run", "must_run,#mine")
    .replace("yes", "yes,3")
    .replace("no", "no,4"),
    **{
        f"{yes} and {no}": CLEAN.replace("yes", yes).replace("no", no)
        for yes, no in [("TRUE", "FALSE"), ("Y", "N"), ("1", "0"), ("x", ""), ("WAHR", "FALSCH")]
    },
}


def units(path):
    return [(u.name, u.p_max_mw, u.failure_rate_per_yr, u.must_run) for u in read_system(path).units]


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_result_with_no_notice(tmp_path, form):
    path = saved(tmp_path, FORMS[form])
    assert units(path) == EXPECTED
    assert read_system(path).notices == ()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encoding(tmp_path, encoding):
    assert units(saved(tmp_path, CLEAN, encoding=encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "page"), [("Køge Øst", "1252"), ("Bełchatów", "1250"), ("Кашира 2", "1251")]
)
def test_a_guessed_code_page_is_shown(tmp_path, name, page):
    system = read_system(saved(tmp_path, f"name,p_max_mw\n{name},5\n", encoding=f"cp{page}"))
    assert system.units[0].name == name
    assert f"Windows-{page}" in system.notices[0]


@pytest.mark.parametrize(
    ("name", "encoding"), [("東京発電所", "cp932"), ("서울 발전소", "cp949"), ("北京电厂", "gbk")]
)
def test_other_code_pages_are_refused(tmp_path, name, encoding):
    assert "UTF-8" in refusal(read_system, saved(tmp_path, f"name,p_max_mw\n{name},5\n", encoding=encoding))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,p_max_mw\nA,1.234\n", 1.234),
        ("name;p_max_mw\nA;1.234\nB;0.5\n", 1.234),
        ("name;p_max_mw\nA;1,234\nB;0,5\n", 1.234),
        ("name;p_max_mw\nA;1.234\nB;0,5\n", 1234),
        ('name,p_max_mw\nA,"1,234"\nB,0.5\n', 1234),
    ],
)
def test_other_numbers_settle_the_decimal_mark(tmp_path, text, expected):
    system = read_system(saved(tmp_path, text))
    assert system.units[0].p_max_mw == expected
    assert bool(system.notices) == (expected == 1234)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('name,p_max_mw\nA,"1,234"\n', "row 2 ('A'), column 'p_max_mw': '1,234' is ambiguous"),
        ('name,p_max_mw\n1.5,"1,234"\n', "write 1234 or 1,2340"),
        ("name;p_max_mw\nA;1.234\n", "ambiguous"),
        ("name;p_max_mw\nA;1,234\nB;0,5\nC;0.5\n", "ambiguous"),
        ("name,p_max_mw\nA,1,234\n", "'234' stands in a column with no heading; put quotes"),
        ("name,p_max_mw,p_min_mw\nA,12,5,\nB,3,\nC,3,\n", "row 2: 4 cells, but the header has 3"),
        ("name,p_max_mw,p_min_mw\nA,12\n", "row 2: 2 cells, but the header has 3"),
        ('name,p_max_mw,notes\nA,1,"big\nB,2,small\n', "row 2: a quotation mark is opened"),
        ("name,p_max_mw,p_mn_mw\nA,5,1\n", "unknown column; did you mean 'p_min_mw'?"),
        ("name,Pmax (kW)\nA,5\n", "'p_max_mw' is in another unit"),
        ("name,p_max_mw,Pmin (%)\nA,50,40\n", "unknown column"),
        ("name,p_max_mw,Ramp\nA,5,1\n", "unknown column"),
        ("name,p_max_mw,Pmax\nA,5,6\n", "stands twice"),
        ("A,5\nname,p_max_mw\nB,6\n", "row 1: this looks like data"),
        ("name,p_max_mw\n,MW\nA,5\n", "units belong in the headings"),
        ("name,p_max_mw\nA,5\nB,6\nTotal,11\n", "row 4, column 'name': 'Total' sums the rows"),
        ("name,p_max_mw\nA,5\nA,6\n", "'A' is a duplicate of row 2"),
        ("name,p_max_mw\n", "no rows"),
        ("", "empty"),
        ("name,p_max_mw\nA,5\0\n", "not a text file"),
        *(
            (f"name;p_max_mw\nA;{cell}\n", "expected a")
            for cell in ["nan", "inf", "1e999", "1_0", "1,2,3", "-", "5 0"]
        ),
    ],
)
def test_refused_with_place_and_cause(tmp_path, text, words):
    message = refusal(read_system, saved(tmp_path, text))
    assert words in message
    assert "units.csv" in message


def test_all_faults_are_listed_together(tmp_path):
    text = "name,p_max_mw,p_min_mw,must_run,colour\nA,ten,1,no,\nB,5,6,no,\nC,-1,0,maybe,\nD,5\n"
    lines = refusal(read_system, saved(tmp_path, text)).splitlines()
    expected = [
        "'colour'",
        "'ten'",
        "p_min_mw 6 is above",
        "found -1, expected at least 0",
        "'maybe'",
        "row 5",
    ]
    assert [sum(words in line for line in lines) for words in expected] == [1] * 6
    assert len(lines) == 6


def test_names_that_look_like_something_else_survive(tmp_path):
    names = ["007", "1e3", "1,234", "NA", "null", "TRUE", "#1", "Total", "2024-01-02", 'say "A"']
    rows = "".join('"{}",{}\n'.format(name.replace('"', '""'), 7) for name in names)
    assert [unit.name for unit in read_system(saved(tmp_path, f"name,p_max_mw\n{rows}")).units] == names


def test_labels_pass_with_a_notice_and_remarks_without(tmp_path):
    system = read_system(saved(tmp_path, "name,p_max_mw,Fuel,Notes\nA,5,coal,old\n"))
    assert system.notices == ("units.csv: columns not used: 'Fuel'.",)


def test_a_csv_file_needs_no_heavy_import(tmp_path):
    code = "import sys, riskuc.formats.system as s; s.read_system(sys.argv[1]); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code, saved(tmp_path, CLEAN)], capture_output=True, check=True
    )
    assert {b"pandas", b"openpyxl", b"scipy"}.isdisjoint(run.stdout.split())
