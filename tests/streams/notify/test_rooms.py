"""What a room reads: storms, flapping, routes and hostile names."""

import re
from urllib.parse import parse_qsl

import pytest

from streams.notify.routing import Route
from streams.wording import phrases
from tests.streams.notify.rig import alert, real_alerts
from tests.streams.notify.vendors import CHATS, SECRET
from tests.streams.scenes import WATCHES, morning_after_repo


@pytest.mark.parametrize("kind", CHATS)
def test_500_breaches_in_a_second_all_arrive_worst_first_through_a_restart(rig, kind):
    room, began = rig.room(kind), rig.now
    rig.publish(*(alert(group=f"G{n:03}", value=0.11 + n / 10_000) for n in range(500)))
    rig.run(2.5 * rig.courier.receiver.spacing_seconds)
    assert 0 < len(re.findall(r"G\d{3}", room.text)) < 500
    rig.start()
    rig.run(200)
    assert re.findall(r"G\d{3}", room.text) == [f"G{n:03}" for n in reversed(range(500))]
    assert room.refusals == []
    print(f"{kind}: {len(room.messages)} messages in {room.times[-1] - began:.0f} s")


@pytest.mark.parametrize("last", ["breach", "resolved"])
def test_flapping_is_damped_but_never_reads_calm_and_its_last_state_arrives(rig, last):
    room = rig.room("feishu")
    kinds = ["breach", "resolved"] * 30 + ["breach"] * (last == "breach")
    for kind in kinds:
        rig.publish(alert(kind, value=0.1001 if kind == "breach" else 0.0999))
        rig.run(2)
        assert kind == "resolved" or room.messages[-1].startswith("【违规】")
    assert len(room.messages) == 3
    rig.run(320, least_step=10)
    assert len(room.messages) == 4
    assert room.messages[-1].startswith("【违规】" if last == "breach" else "【已恢复】")
    assert f"其间变动 {len(kinds) - 3} 次" in room.messages[-1]


def test_a_breach_cured_before_it_could_be_sent_is_still_told(rig):
    room = rig.room("wecom")
    rig.publish(alert(), alert("resolved", value=0.095), alert("warning", value=0.095))
    rig.run(5)
    assert "【已恢复】" in room.text
    assert "最严重时：违规 12.34%" in room.text


def test_routes_choose_and_a_resolution_follows_its_breach(rig):
    routes = (
        Route(managers=frozenset({"M1"}), severity="breach"),
        Route(frozenset(), frozenset({"F9"}), frozenset({"x"})),
    )
    room = rig.room("json", routes=routes)
    rig.publish(alert(id="a"), alert("at_risk", "B"), alert("warning", "C"), alert(group="D", manager="M2"))
    rig.publish(
        alert("warning", fund="F9", limit="x", id="b"), alert("warning", fund="F9"), alert("overdue", "E", id="c")
    )
    rig.run(1)
    rig.start()
    rig.publish(
        alert("resolved", id="d"), alert("resolved", "B"), alert("resolved", "D", manager="M2"), alert("warning")
    )
    rig.run(1)
    assert room.text.split() == ["a", "b", "c", "d"]


def test_a_route_takes_its_manager_however_the_name_is_spelt(rig):
    room = rig.room("json", routes=(Route(managers=frozenset({"甲基金管理有限公司"})),))
    rig.publish(alert(id="a", manager="甲基金 管理"), alert(group="B", id="b", manager="乙基金管理有限公司"))
    rig.run(1)
    assert room.text.split() == ["a"]


@pytest.mark.parametrize("funds", [1, 4], ids=["in full", "in a digest"])
def test_a_watch_gives_its_own_advice_and_says_what_its_amount_is(rig, funds):
    room = rig.room("slack", language="en")
    alerts = [each for each in morning_after_repo().alerts if each["limit"] in WATCHES]
    rig.publish(*(each | {"fund": f"F{n}", "id": f"{each['id']}{n}"} for each in alerts for n in range(funds)))
    rig.run(2)
    [message] = room.messages
    assert [message.count(each["note"]["en"]) for each in alerts] == [1, 1, 1]
    for amount in ("10,000 units (still held)", "1,050,000 units (held)", "6,001,200.00 yuan (to raise)"):
        assert amount in message
    assert not re.search("room|breach", message)


@pytest.mark.parametrize("kind", CHATS)
def test_names_stay_text_and_long_ones_fit(rig, kind):
    room = rig.room(kind)
    for name in (
        '<@all><!channel><at user_id="all">',
        "@13800000000 ![a](http://x)\n# `b` _c_ &lt;\u202e",
        "𠮷" * 2000,
    ):
        parts = [{"id": name, "name": name}] * 5
        words = {"zh": name, "en": name}
        names = dict.fromkeys(("fund", "fund_name", "group", "group_name", "clause"), name)
        rig.publish(alert(**names, title=words, note=words, contributors=parts, missing=[name] * 20))
        rig.run(4)
    assert (len(room.messages), room.refusals) == (3, [])
    assert not re.search(r"[<>@\[\]`#&\u202e]|://| _c", room.text)
    assert "13800000000" in room.text


@pytest.mark.parametrize(("kind", "count"), [("wecom", 1), ("dingtalk", 5), ("slack", 5)])
def test_every_row_has_its_link_and_no_id_can_leave_it(rig, kind, count):
    room = rig.room(kind, console="http://127.0.0.1:1/fw/")
    groups = [f"{n}) [点](x) @all <!here> a&b=#~_*." for n in range(count)]
    rig.publish(*(alert(group=group) for group in groups))
    rig.run(4)
    places = [link.replace("&amp;", "&").removeprefix("http://127.0.0.1:1/fw/#") for link in room.links]
    assert [dict(parse_qsl(place)) for place in places] == [
        {"fund": "F1", "limit": "issuer_cap", "group": group} for group in groups
    ]
    assert all(re.fullmatch(r"fund=F1&limit=issuer_cap&group=[0-9A-Za-z%]+", place) for place in places)


def test_the_webhook_gets_links_beside_its_alerts_and_long_ids_give_a_shorter_link(rig):
    room = rig.room("json")
    alerts = [alert(id="a", group=None), alert(id="b", group="长" * 99), alert(id="c", fund="长" * 99)]
    rig.publish(*alerts)
    rig.run(1)
    home = "http://127.0.0.1:8600/"
    links = {"a": f"{home}#fund=F1&limit=issuer_cap", "b": f"{home}#fund=F1", "c": home}
    assert room.bodies == [{"alerts": alerts, "links": links}]


def test_a_message_says_what_an_officer_needs(rig):
    room = rig.room("feishu")
    rig.publish(alert(provisional=True, contributors=[]))
    rig.run(2)
    assert room.messages[0].splitlines() == [
        "【违规】单一公司证券比例 · 某某能源集团（ISS1）",
        "基金：申万菱信安泰景利纯债（F1）",
        "条款：三(一)2(3)",
        "当前：12.34%（限额 ≤ 10%），需调整 2,340,000.00 元",
        "原因：被动（非交易导致）",
        "期限：2025-02-13（剩余 10 个交易日，暂定，节假日安排尚未录入）",
        "处理：请在期限内调整到位，其间不得加重超限。",
        "详情 http://127.0.0.1:8600/#fund=F1&limit=issuer_cap&group=ISS1",
        "时间：2025-01-22 08:25:45 · fundwatch",
    ]


def test_english_by_setting(rig):
    room = rig.room("slack", language="en")
    rig.publish(alert(cause="active", value=0.100001))
    rig.run(2)
    assert "Now: 10.0001% (limit ≤ 10%), 2,340,000.00 yuan to put right" in room.text
    assert "To do: Stop such deals" in room.text


@pytest.mark.parametrize(("language", "label"), [("zh", "处理："), ("en", "To do: ")])
def test_every_real_alert_has_words_and_advice(language, label):
    assert len({each["kind"] for each in real_alerts()}) >= 8
    for each in real_alerts():
        text = "\n".join([phrases.summary(each, language), *phrases.details(each, language)])
        assert label in text
        assert not re.search(r"None|do_|at_risk|\{", text)


def test_feishu_signs_as_its_test_vector_does(rig):
    room = rig.room("feishu")
    rig.now, room.secret = 100, "demo"
    receiver = type(rig.courier.receiver)("room", room.url, "demo")
    rig.wait(receiver.send(rig.session, rig.courier.receiver.next_batch([], {}, 100), 100))
    assert room.bodies[0]["sign"] == "jquNHnVOwmDRfw+vqTIrY5dooJAgi5EcRtLsQE4wfXg="
    assert SECRET not in repr(rig.courier.receiver)
