"""Many prices going stale at once, with a real Engine's alerts and results."""

import json

import pytest

from streams.service.monitor.views import needing_action
from streams.service.notifier import courier
from tests.processors.desk import bond_fund
from tests.streams.notify.rig import alert


def gone_quiet(count):
    """A desk whose `count` bonds have had no price for a week, and the warnings."""
    desk, bonds = bond_fund(), [f"B{n:02}" for n in range(count)]
    for bond in bonds:
        desk.instrument(bond, "policy_bank")
    desk.snapshot(10_000_000, dict.fromkeys(bonds, 900_000 // count))
    desk.on("2025-03-10").send("day_start")
    return desk, [each for each in desk.alerts if each["limit"] == "stale_price"]


def store_result(rig, desk):
    result = json.dumps(needing_action(desk.engine.report("F1")))
    rig.wait(rig.redis.hset(rig.settings.key("results", "action"), "F1", result))


def headings(room):
    return [message.partition("\n")[0] for message in room.messages]


@pytest.mark.parametrize("unquoted", [0, 3])
def test_a_room_gets_one_message_when_the_feed_stops_and_one_when_it_is_back(rig, unquoted):
    room = rig.room("feishu")
    desk, warnings = gone_quiet(40)
    for some in (warnings[:2], [alert(), *warnings[2:30]]):
        rig.publish(*some)
        rig.run(2)
    assert headings(room) == ["【违规】单一公司证券比例 · 某某能源集团（ISS1）"]
    rig.run(10)
    rig.start()
    rig.publish(*warnings[30:])
    desk.on("2025-03-10", "10:00:00").send("tick")
    store_result(rig, desk)
    rig.run(60, least_step=10)
    assert headings(room)[1:] == ["【预警】行情源可能中断：已有 30 只证券行情过期，涉及 1 只基金"]

    for some, messages in ((warnings[unquoted:15], 2), (warnings[15:], 3)):
        for each in some:
            desk.price(each["group"], 100)
        store_result(rig, desk)
        rig.run(90, least_step=10)
        assert len(room.messages) == messages
    assert f"行情源已有新行情\n{40 - unquoted} 项持仓的行情不再过期，{unquoted} 项仍过期。" in room.messages[-1]
    assert room.links[1:] == ["http://127.0.0.1:8600/"] * 2


def test_a_missing_or_earlier_result_is_no_recovery_and_a_full_queue_hides_no_breach(rig, monkeypatch):
    monkeypatch.setattr(courier, "QUEUE_LENGTH", 20)
    room = rig.room("feishu")
    warnings = gone_quiet(40)[1]
    for some in (warnings[:20], [*warnings[20:], alert()]):
        rig.publish(*some)
        rig.run(1)
    rig.run(1)
    assert [heading[:4] for heading in headings(room)] == ["【预警】", "【违规】"]
    rig.run(60, least_step=10)
    store_result(rig, bond_fund())
    rig.run(60, least_step=10)
    assert len(room.messages) == 2


def test_a_few_stale_prices_are_told_by_name_however_many_funds_hold_them(rig):
    room = rig.room("feishu")
    warnings = gone_quiet(2)[1]
    rig.publish(*(each | {"id": f"{each['id']}{n}", "fund": f"F{n}"} for each in warnings for n in range(10)))
    rig.run(10)
    assert (room.text.count("B00"), room.text.count("B01"), len(room.messages)) == (10, 10, 1)


@pytest.mark.parametrize("kind", ["json", "alertmanager"])
def test_programs_get_every_stale_price_at_once(rig, kind):
    room = rig.room(kind)
    warnings = gone_quiet(20)[1]
    rig.publish(*warnings)
    rig.run(0.5)
    assert room.text.split() == [each["id"] for each in warnings]
