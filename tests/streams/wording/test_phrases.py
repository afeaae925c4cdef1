from streams.wording import phrases
from tests.processors.limits.test_outcomes import in_breach


def test_a_room_is_not_told_that_a_waived_breach_has_been_put_right():
    signed = {"reason": "监管批复", "by": "desk", "approved_by": "head"}
    (alert,) = in_breach().entry("waiver", limit="issuer_cap", until="2025-03-31", **signed)
    assert phrases.headline(alert, "zh").startswith("【已豁免】")
    assert {"Author: desk", "Approver: head", "Reason: 监管批复"} <= set(phrases.details(alert, "en"))
