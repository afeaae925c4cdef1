"""The alerts of duties, at each kind of receiver."""

import json
import re
from datetime import datetime

import pytest

from streams.notify.alert import read_alert
from streams.notify.receivers import TYPES
from streams.notify.routing import Route
from streams.wording import phrases
from tests.processors.desk import R, bond_fund
from tests.streams.notify.duty_day import duty_day, instruct, told
from tests.streams.notify.rig import alert

OF_LIMITS = "active|passive|cure|exceed|room|%|主动|被动|调整|超限|恢复"


def as_queued(fields):
    return read_alert(0, json.dumps(fields).encode())


@pytest.mark.parametrize(
    ("group", "kind", "chinese", "english"),
    [
        ("LATE", "overdue", "【逾期未办】执行划款指令 · LATE", "Overdue: Paying an instruction · LATE"),
        ("LATE", "overdue", "款项：未付 600,000.00 元，应付 1,000,000.00 元", "Deadline: 2025-03-03 14:00 (overdue)"),
        ("LATE", "resolved", "【已办结】执行划款指令 · LATE", "Deadline: 2025-03-03 14:00"),
        ("2025-03-06", "reminder", "期限：2025-03-06 12:00（剩余 2 个交易日）", "Payment: 300,000.00 yuan unpaid"),
        ("HELD", "warning", "审核意见：可用头寸不足（可用 0.00 元），条款 六(三)3", "Hold: Instruction HELD"),
        ("BAD", "breach", "审核意见：指令要素不全（大写金额），条款 六(三)1", "Amount: 500.00 yuan"),
        ("PLAN", "breach", "核对结果：应不高于 800.00 元，实际 900.00 元，相差 100.00 元", "Clause: 九(二)"),
        ("PLAN", "resolved", "【事项已变更】分配超过可供分配利润 · PLAN", "Fund: F1"),
    ],
)
def test_a_message_says_what_a_person_needs(group, kind, chinese, english):
    for language, line in (("zh", chinese), ("en", english)):
        assert line in [phrases.headline(told(group, kind), language), *phrases.details(told(group, kind), language)]


def test_a_refused_instruction_that_is_paid_is_not_said_to_be_put_right():
    desk = bond_fund(R, duties=["instructions"])
    instruct(desk, "BAD", 500)
    alerts = desk.entry("payment", direction="out", amount=500, instruction="BAD")
    (ended,) = (it for it in alerts if it["kind"] == "resolved")
    assert phrases.headline(ended, "en") == "Closed, not put right: Instruction BAD"
    assert phrases.advice(ended, "en").endswith("This does not say that it passed.")


def test_an_error_in_nav_is_told_with_its_level_until_it_is_gone():
    desk = bond_fund(R, duties=["nav"])
    desk.send("day_end")
    whole = {"A": desk.report()["nav"]}
    for stated in ("1.0030", "1.0060", "1.0001"):
        figures = {"class_nav": whole, "class_shares": whole, "class_per_share": {"A": stated}}
        desk.send("nav", fund="F1", date="2025-03-03", nav=whole["A"], **figures)
    lines = [phrases.summary(it, "en").split(" · ") for it in desk.alerts if it["limit"] == "class_nav_error"]
    assert [(parts[0].partition(":")[0], *parts[4:6]) for parts in lines] == [
        ("Breach", "expected 1.0000, found 1.0030, a gap of 0.2991%", "report it"),
        ("Worsened", "expected 1.0000, found 1.0060, a gap of 0.5964%", "announce it"),
        ("Lessened", "expected 1.0000, found 1.0001, a gap of 0.0100%", "correct it"),
        ("Warning", "expected 1.0000, found 1.0001, a gap of 0.0100%", "correct it"),
    ]


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("kind", ["wecom", "dingtalk", "feishu", "slack", "email"])
def test_no_message_or_digest_speaks_of_limits_or_mentions_anyone(kind, language):
    own = {"sender": "a@example.com", "recipients": ("b@example.com",)} if kind == "email" else {}
    receiver = TYPES[kind]("room", "http://127.0.0.1/", language=language, **own)
    alerts = [as_queued(each) for each in duty_day().alerts]
    digest = receiver.next_batch(alerts, {}, 0)
    assert len(digest.alerts) == len(alerts)
    for text in [digest.text, *(receiver.next_batch([each], {}, 0).text for each in alerts)]:
        assert not re.search(f"{OF_LIMITS}|[@<]|://a.example", text)
    wanted = {"zh": "最严重时：逾期未办 未付 600,000.00 元", "en": "at worst: Overdue 600,000.00 yuan unpaid"}
    assert wanted[language] in digest.text
    assert all(part in digest.text for part in ("2025-03-06 12:00", "六(一)", "10,000.00"))


@pytest.mark.parametrize(
    ("route", "groups"),
    [
        (Route(families=frozenset({"limits"})), {"ISS1"}),
        (Route(families=frozenset({"settlement"})), {"2025-03-06", "WRONG"}),
        (Route(families=frozenset({"instructions", "limits"}), severity="breach"), {"LATE", "BAD", "WRONG", "ISS1"}),
    ],
)
def test_families_go_to_their_own_desks(route, groups):
    wrong = told("PLAN", "breach") | {"family": "any", "group": "WRONG"}
    alerts = map(as_queued, [*duty_day().alerts, wrong, alert()])
    assert {each.group for each in alerts if route.matches(each)} == groups


def test_whoever_gets_breaches_hears_of_a_late_clock_and_of_its_end_though_redis_is_lost(rig):
    room = rig.room("json", routes=(Route(families=frozenset({"instructions", "distributions"}), severity="breach"),))
    opening = [told("HELD", "warning"), told("LATE", "overdue"), told("PLAN", "breach")]
    ending = [told("LATE", "resolved"), told("PLAN", "resolved")]
    rig.publish(*opening)
    rig.run(1)
    rig.lose_redis()
    rig.start()
    rig.publish(*ending)
    rig.run(1)
    assert " ".join(room.messages).split() == [each["id"] for each in opening[1:] + ending]
    assert Route(severity="overdue").matches(as_queued(ending[0]))  # even if the topic has lost its start


def test_alertmanager_is_left_firing_only_what_is_still_open(rig):
    room = rig.room("alertmanager")
    for each in duty_day().alerts:
        rig.publish(each)
        rig.run(0.1, least_step=0.1)
    rig.run(3700, least_step=925)
    posted = {tuple(each["labels"].values()): each for body in room.bodies for each in body}
    assert {"LATE", "HELD", "BAD", "PLAN", "2025-03-06"} == {labels[-1] for labels in posted}
    ends = {labels: datetime.fromisoformat(each["endsAt"]).timestamp() for labels, each in posted.items()}
    assert [labels[-3:] for labels, end in ends.items() if end > rig.now] == [("instructions", "instruction", "BAD")]


def test_a_refused_duty_is_singled_out_and_its_bare_notice_keeps_the_verdict(rig):
    room = rig.room("feishu")
    room.forbidden = "发送人不在"
    rig.publish(*duty_day().alerts)
    rig.run(10, least_step=1)
    assert "【拒绝执行】instruction · F1" in room.text
    assert all(group in room.text for group in ("LATE", "HELD", "PLAN")) and len(rig.failed()) == 1


@pytest.mark.parametrize("kind", ["wecom", "slack"])
def test_an_instruction_with_every_reason_and_the_longest_names_still_fits(kind):
    long, bad = "长" * 200, told("BAD", "breach")
    why = {"reason": "sender", "verdict": "refuse", "clause": long, "title": {"zh": long}, "detail": [long] * 20}
    names = dict.fromkeys(("group", "fund", "fund_name", "clause"), long) | {"note": {"zh": long}}
    receiver = TYPES[kind]("room", "http://127.0.0.1/")
    text = receiver.next_batch([as_queued(bad | names | {"why": [why] * 13})], {}, 0).text
    assert "【拒绝执行】" in text and receiver.fits(text)
