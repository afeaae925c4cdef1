"""What the mandate tests share."""

from click.testing import CliRunner

from streams.cli.mandate import mandate
from tests.places import ROOT

DOCS = ROOT / "docs"
EXAMPLE = DOCS / "examples/equity-fund.yaml"
FILES = [*sorted((ROOT / "processors/mandate/bundled").rglob("*.yaml")), EXAMPLE]


def run(*arguments):
    return CliRunner().invoke(mandate, list(map(str, arguments)), env={"COLUMNS": "100"}, catch_exceptions=False)


def write(folder, body, extends="swsmu-yongli", id="ours"):
    """The body starts on line 4."""
    file = folder / "ours.yaml"
    file.write_text(f"id: {id}\nname: Ours\nextends: {extends}\n{body}\n", encoding="utf-8")
    return file
