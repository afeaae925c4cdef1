"""An episode that lapses and resumes: `resolved` goes out, and the breach that follows it must too."""

import pytest

from streams.notify.routing import Route
from tests.streams.notify.rig import alert
from tests.streams.scenes import lapsing, of_the_episode


def headings(room):
    return [message.partition("】")[0].removeprefix("【") for message in room.messages]


def one_by_one(rig, alerts):
    for each in alerts:
        rig.publish(each)
        rig.run(2)


def test_a_room_hears_at_once_that_a_breach_has_resumed(rig):
    room = rig.room("feishu")
    one_by_one(rig, of_the_episode(lapsing()))
    assert headings(room) == ["违规", "已恢复", "违规"]


def test_an_overdue_episode_resumes_as_overdue_even_for_a_room_that_wants_nothing_less(rig):
    room = rig.room("feishu", routes=(Route(severity="overdue"),))
    one_by_one(rig, of_the_episode(lapsing(overdue=True)))
    assert headings(room) == ["逾期未纠正", "已恢复", "违规（已逾期）"]
    assert "起始日：2025-03-03\n期限：2025-03-17（已逾期）" in room.messages[-1]
    assert "已过调整期限" in room.messages[-1]


@pytest.mark.parametrize("others", [0, 5], ids=["in full", "in a digest"])
def test_a_lapse_that_is_over_before_it_is_sent_reads_as_the_breach(rig, others):
    room = rig.room("slack", language="en")
    *earlier, resolved, resumed = of_the_episode(lapsing(overdue=True))
    one_by_one(rig, earlier)
    rig.publish(resolved, resumed, *(alert(group=f"G{n}") for n in range(others)))
    rig.run(2)
    assert "Breach (overdue): One company's securities · N1-CO" in room.messages[-1]
    assert "Resolved" not in room.text


def test_a_receiver_that_heard_of_an_episode_hears_it_resume_whatever_its_routes_say(rig):
    room = rig.room("json", routes=(Route(severity="overdue"),))
    rig.publish(alert(id="a"), alert("escalated", id="b", status="breach"), alert("resolved", id="c"))
    rig.run(2)
    rig.start()
    rig.publish(alert("warning", id="d", since=None), alert(id="e"), alert("resolved", id="f"))
    rig.publish(alert(id="another episode", since="2025-01-23"))
    rig.run(2)
    assert room.text.split() == ["b", "c", "e", "f"]


def test_a_lapse_is_forgotten_after_a_month(rig):
    rig.room("json")
    rig.publish(alert(), alert("resolved"))
    rig.run(2)
    assert len(rig.courier.store.lapsed.items) == 1
    rig.run(32 * 86_400, least_step=31 * 86_400)
    assert rig.wait(rig.redis.keys(rig.settings.key("*lapsed"))) == []
