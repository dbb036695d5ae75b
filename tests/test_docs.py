"""The examples in the README and the docs run, and print what the pages say that they print."""

import re
import shlex
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from mechanisms import registry

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```\n(?=(?:\n```text\n(.*?)^```)?)", re.M | re.S)


# The tutorial's examples run as its notebook, below.
@pytest.mark.parametrize("page", [p for p in PAGES if p != TUTORIAL], ids=lambda page: page.name)
def test_the_examples_run(page, cli, capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    names = {}
    for language, flags, body, shown in BLOCK.findall(page.read_text(encoding="utf-8")):
        printed = None
        if title := re.search('title="(.+)"', flags):
            Path(title[1]).write_text(body, encoding="utf-8")
        elif "no-run" in flags:
            continue
        elif language == "python":
            exec(compile(body, page.name, "exec"), names)
            printed = capfd.readouterr().out
        elif language == "sh":
            for line in re.findall("^auction (.*)", body.replace("\\\n", ""), re.M):
                done = cli(*shlex.split(line, comments=True))
                assert done.returncode == 0, (line, done.stderr)
                printed = done.stdout
        if shown and printed is not None:
            assert printed.split() == shown.split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall("^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles}


def test_the_notebook_is_the_tutorial_and_runs(tmp_path):
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    page = TUTORIAL.read_text(encoding="utf-8")
    words = re.sub(r"^(!\[|```).*", "", page, flags=re.M).split()
    assert " ".join(cell.source for cell in notebook.cells).split() == words
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert sum("image/svg+xml" in each for each in shown) == 3
