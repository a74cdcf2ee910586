"""Runs the examples of the manual, page by page and in order, in an empty folder.

A fenced block marked `sh` or `python` is run; one with title="NAME" is written to that file.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from riskuc.studies.core.registry import STUDY_KINDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r'^```(\w*)(?: title="([^"]+)")?[^\n]*\n(.*?)^```$', re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^):#]+)(?:#[^)]*)?\)")
LINK_TO_HEADING = re.compile(r"\]\(([^):#]*)#([^)]+)\)")
HEADING = re.compile(r"^#+ (.*)", re.MULTILINE)


def page_program(page):
    """One Python program, so that the Python blocks of a page share their names."""
    steps = []
    for language, title, code in FENCE.findall(page.read_text(encoding="utf-8")):
        if title:
            steps.append(f"file = __import__('pathlib').Path({title!r})")
            steps.append(
                f"file.parent.mkdir(parents=True, exist_ok=True); file.write_text({code!r}, 'utf-8')"
            )
        elif language == "sh":
            steps.append(
                f"__import__('subprocess').run(['bash', '-eo', 'pipefail', '-c', {code!r}], check=True)"
            )
        elif language == "python":
            steps.append(code)
    return "\n".join(steps)


@pytest.mark.parametrize("page", [page for page in PAGES if page_program(page)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    run = subprocess.run(
        [sys.executable, "-c", page_program(page)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert run.returncode == 0, run.stderr[-3000:]


@pytest.mark.parametrize("kind", STUDY_KINDS)
def test_the_manual_names_every_flag(kind):
    named = {flag for page in PAGES for flag in re.findall(r"--[a-z][a-z-]*", page.read_text("utf-8"))}
    fields = STUDY_KINDS[kind].study_type.model_fields
    keys = {key for key, info in fields.items() if not info.is_required()} - {"format", "study"}
    assert {f"--{key.replace('_', '-')}" for key in keys} - named == set()


def test_every_link_leads_to_a_file():
    links = [(page, link) for page in PAGES for link in LINK.findall(FENCE.sub("", page.read_text("utf-8")))]
    assert links
    assert [f"{page.name}: {link}" for page, link in links if not (page.parent / link).exists()] == []


def test_every_link_to_a_heading_finds_it():
    texts = {page: FENCE.sub("", page.read_text("utf-8")) for page in PAGES}
    anchors = {
        page: {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in HEADING.findall(text)}
        for page, text in texts.items()
    }
    links = [(page, *link) for page, text in texts.items() for link in LINK_TO_HEADING.findall(text)]
    assert links
    assert [
        f"{page.name}: {name}#{anchor}"
        for page, name, anchor in links
        if anchor not in anchors[page.parent / (name or page.name)]
    ] == []


def test_the_readme_lists_every_page():
    listed = LINK.findall(PAGES[0].read_text("utf-8").partition("## Manual")[2])
    assert {ROOT / link for link in listed} == set(PAGES[1:])
