"""Holds today's results against what a format gave when it was made, allowing only what its corrected.yaml lists."""

import copy
from collections import Counter

import yaml

from processors.limits.alerts import alert_id
from tests.stored.fixture import results

_ALERT_FIELDS = ("fund", "limit", "group", "kind", "ts")


def corrections(folder, stage):
    file = folder / "corrected.yaml"
    by_rule = yaml.safe_load(file.read_bytes()) if file.exists() else {}
    return [change for changes in by_rule.values() for change in changes if stage in change["in"]]


def assert_figures(books, stored, changes):
    wanted = copy.deepcopy(stored)
    for change in (it for it in changes if "figure" in it):
        fund, name = change["figure"]
        assert wanted[fund].pop(name, None) == change["was"] != change["now"]
        wanted[fund] |= {name: change["now"]} if change["now"] else {}
    assert results(books, [])["funds"] == wanted


def assert_alerts(alerts, stored_ids, changes):
    """An id counts its fund's alerts, so a fund that gains or loses one numbers the later ones differently."""
    gained, lost = (Counter(tuple(it[way]) for it in changes if way in it) for way in ("gained", "lost"))
    renumbered = {fund for fund, *_ in gained + lost}
    raised = Counter(tuple(it[name] or "" for name in _ALERT_FIELDS) for it in alerts if it["fund"] in renumbered)
    assert gained <= raised
    ids = [it["id"] for it in alerts if it["fund"] not in renumbered]
    for alert, count in (raised - gained + lost).items():
        ids += (found := list(stored_ids.intersection(alert_id(number, *alert) for number in range(500))))
        assert len(found) == count, alert
    assert sorted(ids) == sorted(stored_ids)
