import csv
import os

import pytest

from riskuc.formats.core.writing import write_atomically, write_csv
from tests.support.tables import refusal


def test_text_cannot_become_a_formula_and_numbers_stay_numbers(tmp_path):
    names = ["=1+1", "+A", "-A", "@A", " =A", "\tA", "'=A"]
    write_csv(tmp_path / "t.csv", [{"=name": name, "mw": -1.5} for name in [*names, "A;=1", "<script>"]])
    with (tmp_path / "t.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert rows[0] == ["'=name", "mw"]
    assert rows[1:] == [[name, "-1.5"] for name in [*(f"'{name}" for name in names), "A;=1", "<script>"]]
    assert '"A;=1"' in (tmp_path / "t.csv").read_text()


def test_an_interrupted_write_leaves_the_earlier_file(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    write_atomically(tmp_path / "a.txt", "earlier")
    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(tmp_path / "a.txt", "later")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.txt": "earlier"}


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    write_atomically(tmp_path / "a", "")
    assert "cannot be written" in refusal(write_atomically, tmp_path / "a" / "b", "")
