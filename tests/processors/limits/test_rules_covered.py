from importlib import import_module

from tests.processors.covering import COVERED
from tests.processors.desk import bundled


def test_every_bundled_rule_and_watch_has_a_test_under_each_mandate():
    for name in ("rules", "lists", "watches", "pledges", "side_pocket"):
        import_module(f"tests.core.test_{name}")
    limits = [(name, limit) for name, mandate in bundled().items() for limit in mandate.limits.values()]
    assert {(name, limit.id) for name, limit in limits if limit.category != "ratio"} == COVERED
