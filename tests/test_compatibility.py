"""The Python names in docs/compatibility.md exist, and its example prints what the page says."""

import pkgutil
import re

from tests.places import ROOT
from tests.streams.cli.command import fundwatch

PAGE = (ROOT / "docs/compatibility.md").read_text(encoding="utf-8")


def block(language):
    [text] = re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)
    return text


def test_the_example_prints_what_the_page_shows(tmp_path, monkeypatch, capsys):
    (tmp_path / "day.jsonl").write_text(fundwatch("demo", "--print-events").stdout, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(block("python"), {})
    assert capsys.readouterr().out == block("text")


def test_every_public_name_is_where_the_page_says():
    names = re.findall(r"^\| `((?:processors|streams)\.[\w.]+)`", PAGE, re.MULTILINE)
    assert names
    assert all(callable(pkgutil.resolve_name(name)) for name in names)
