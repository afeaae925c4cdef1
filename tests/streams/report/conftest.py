import pytest
from click.testing import CliRunner

from streams.cli import main
from tests.processors.desk import bundled
from tests.streams.service.conftest import receiver, start  # noqa: F401


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr("streams.cli.replaying.load_mandates", lambda _: bundled())
    monkeypatch.setattr("gc.set_threshold", lambda *_: None)

    def run(desk, *flags):
        files = []
        if desk:
            files = [tmp_path / "day.jsonl"]
            files[0].write_bytes(b"\n".join(desk.lines))
        return CliRunner().invoke(main, list(map(str, ["report", *files, "--out", tmp_path / "out", *flags])))

    return run
