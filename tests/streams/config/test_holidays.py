import json
from datetime import UTC, datetime

import pytest
from click.testing import CliRunner

from streams.cli import main
from streams.config.holidays import holiday_events
from streams.errors import UserError
from tests.processors.limits.test_breach_life import passive_breach


def read(tmp_path, text):
    file = tmp_path / "holidays.txt"
    file.write_text(text, encoding="utf-8")
    return [json.loads(event) for event in holiday_events(file, datetime.now(UTC))]


def test_dates_ranges_and_kinds(tmp_path):
    (year,) = read(tmp_path, "# 元旦\n2099/1/1 .. 2099年1月2日\n\n20990104 补班\n2099-02-06,closed\n")
    assert year["holidays"] == ["2099-01-01", "2099-01-02"]
    assert (year["make_up_days"], year["exchange_closures"]) == (["2099-01-04"], ["2099-02-06"])


@pytest.mark.parametrize("line", ["2099-02-30", "01/02/2099", "2099-01-01 wrokday", "2099-01-05..2099-01-01"])
def test_a_mistake_names_its_line(tmp_path, line):
    with pytest.raises(UserError, match=r"holidays\.txt:2: "):
        read(tmp_path, f"2099-01-01\n{line}\n")


def test_replay_warns_until_it_is_given_the_holidays(tmp_path):
    day, holidays = tmp_path / "day.jsonl", tmp_path / "holidays.txt"
    day.write_bytes(b"\n".join(passive_breach("2098-12-22").lines))
    holidays.write_text("2098-10-01\n2099-01-01..2099-01-02\n")
    without = CliRunner().invoke(main, ["replay", str(day)])
    assert "2099-01-06 provisional" in without.stdout
    assert "no holidays are known for 2098, 2099" in without.stderr
    fixed = CliRunner().invoke(main, ["replay", str(day), "--holidays", str(holidays)])
    assert "2099-01-07" in fixed.stdout
    assert "provisional" not in fixed.stdout + fixed.stderr
