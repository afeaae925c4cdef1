"""Events and changes that come by HTTP, and what a token that is limited to a manager may send and see."""

import json
import uuid

import pytest

from streams.config.settings import Settings
from streams.service.api import inbox
from tests.streams.service.api.office import OPERATOR, READER, TOKENS, WRITER, buy, call, opening_books
from tests.streams.service.harness import Worker, eventually, line

TS = "2025-03-03T14:00:00"
NEW = {"type": "fund", "manager": "M1", "custodian": "C1", "mandate": "swsmu-jingli", "effective_date": "2023-01-03"}


@pytest.fixture(scope="module")
def worker(broker, redis_url, tmp_path_factory):
    (tokens := tmp_path_factory.mktemp("inbox") / "tokens.yaml").write_text(json.dumps(TOKENS))
    own = {"namespace": f"test-{uuid.uuid4().hex[:12]}", "day_end": "external", "token": OPERATOR, "tokens": tokens}
    worker = Worker(Settings(kafka=broker, redis=redis_url, partitions=2, **own), ["sequencer", "monitor"])
    try:
        assert post(worker.ready(), b"\xef\xbb\xbf" + b"\r\n".join(opening_books().lines)) == (202, {"accepted": 8})
        eventually(lambda: [bool(fund["nav"]) for fund in get(worker, "funds")["funds"]], [True] * 3)
        yield worker
    finally:
        worker.kill()


def post(worker, body, token=OPERATOR):
    return call(worker, "/api/v1/events", body, token, Content_Type="application/x-ndjson")


def get(worker, path, token=OPERATOR):
    return call(worker, f"/api/v1/{path}", None, token)[1]


def change(worker, token=OPERATOR, **body):
    return call(worker, "/api/v1/changes", body, token)


def test_a_body_that_cannot_be_taken_is_refused_whole(worker):
    trade = line(ts=TS, id="X", **buy(1))
    assert [post(worker, trade, None)[0], post(worker, trade, READER)[0], post(worker, b" \n")[0]] == [401, 403, 400]
    assert call(worker, "/api/v1/events", trade, OPERATOR)[0] == 415
    assert post(worker, b"1\n" * (inbox.MAX_LINES + 1))[0] == 413
    too_large = {"Content_Type": "application/x-ndjson", "Content_Length": str(inbox.MAX_BYTES + 1)}
    assert call(worker, "/api/v1/events", b"", OPERATOR, **too_large)[0] == 413


@pytest.mark.parametrize(
    "foreign",
    [
        buy(1, "F2", id="X"),
        {"type": "price", "instrument": "MTN", "price": 1},
        {"type": "gap", "reason": "for all funds"},
        NEW | {"fund": "F2"},
        NEW | {"fund": "F9", "manager": "M2"},
        {"type": "fund", "fund": "F1", "manager": "M2"},
    ],
)
def test_a_manager_s_token_sends_only_for_its_own_funds(worker, foreign):
    status, answer = post(worker, line(ts=TS, id="X", **buy(1)) + b"\n\n" + line(ts=TS, **foreign), WRITER)
    assert status == 403 and answer["error"].startswith("line 3: ")


def test_bad_lines_are_rejected_by_number_and_shown_to_those_concerned(worker):
    lines = [line(ts=TS, id="A", **buy(-1)), b"", line(ts=TS, id="B", **buy(-1, "F2")), line(ts=TS, id="C", **buy(7))]
    assert post(worker, b"\n".join(lines)) == (202, {"accepted": 3})

    def rejected(token):
        found = get(worker, "attention", token)["rejected"]
        return found["count"], [(it["fund"], it["line"], it["date"]) for it in found["latest"]]

    eventually(lambda: rejected(OPERATOR), (2, [("F2", 3, "2025-03-03"), ("F1", 1, "2025-03-03")]))
    assert rejected(WRITER) == (1, [("F1", 1, "2025-03-03")])
    assert "大于零" in get(worker, "rejected?language=zh")["rejected"][0]["reason"]
    assert get(worker, "rejected?date=2025-03-02") == {"count": 0, "rejected": []}

    def held():
        return [(it["instrument"], it["quantity"]) for it in get(worker, "funds/F1/holdings", WRITER)["holdings"]]

    eventually(held, [("CDB", "820000.00"), ("MTN", "7.00")])
    assert call(worker, "/api/v1/funds/F2/holdings", None, WRITER)[0] == 404


def test_a_manager_s_token_sees_none_of_the_custodian_s_notes(worker):
    post(worker, line(ts=TS, id="BIG", **buy(150_000)))
    row = {"fund": "F1", "limit": "issuer_cap", "group": "ACME"}
    eventually(lambda: call(worker, "/api/v1/actions", row | {"action": "note", "text": "ours"}, WRITER)[0], 202)
    many = [row | {"action": action, "text": "机密"} for action in ("note", "acknowledge")]
    status, answer = call(worker, "/api/v1/actions", [*many, many[0] | {"group": "nobody"}], OPERATOR)
    assert (status, len(answer["ids"]), [it["index"] for it in answer["refused"]]) == (202, 2, [2])
    eventually(lambda: json.dumps(get(worker, "funds/F1"), ensure_ascii=False).count("机密"), 2)
    post(worker, line(ts=TS, id="MORE", **buy(1)))

    def texts(token):
        found = [get(worker, path, token) for path in ("funds", "funds?rows=action", "funds/F1", "alerts")]
        found.append(call(worker, "/api/v1/check", buy(1), token)[1])
        return [("ours" in text, "机密" in text) for text in (json.dumps(it, ensure_ascii=False) for it in found)]

    eventually(lambda: texts(OPERATOR), [(True, True)] * 5)
    assert texts(WRITER) == [(True, False)] * 5


def test_a_fund_is_added_waived_and_retired_without_moving_the_date(worker):
    def funds():
        return {fund["fund"]: fund["date"] for fund in get(worker, "funds?rows=action")["funds"]}

    assert change(worker, **NEW, fund="新/基金") == (202, {"pending": False})
    eventually(lambda: funds().get("新/基金"), "2025-03-03")
    assert get(worker, "funds/%E6%96%B0%2F%E5%9F%BA%E9%87%91/holdings")["holdings"] == []
    waiver = {"type": "waiver", "fund": "F3", "limit": "issuer_cap", "until": "2025-03-31", "reason": "批复"}
    for status, body in (
        (409, NEW | {"fund": "F1"}),
        (400, NEW | {"fund": "F8", "mandate": "other"}),
        (400, {"type": "fund", "fund": "F8", "manager": "M1"}),
        (400, {"type": "fund", "fund": "F1", "retired": True}),
        (400, waiver | {"limit": "other"}),
        (400, waiver | {"until": "2025-03-01"}),
        (404, waiver | {"fund": "F8"}),
        (400, {"type": ["waiver"]}),
    ):
        assert change(worker, **body)[0] == status, body
    assert change(worker, **waiver, by="someone else")[0] == 202
    assert change(worker, type="fund", fund="新/基金", retired=True, reason="清算")[0] == 202
    eventually(funds, dict.fromkeys(("F1", "F2", "F3"), "2025-03-03"))
    decided = {"by": "operator", "reason": "批复", "approved_by": None}
    eventually(lambda: [it["decision"] for it in get(worker, "alerts?fund=F3")["alerts"] if "outcome" in it], [decided])


def test_mandates_and_instruments_are_those_in_force(worker):
    post(worker, line(type="instrument", ts=TS, id="600519.SH", kind="stock", name="贵州茅台"))
    eventually(
        lambda: [it["id"] for it in get(worker, "instruments?q=%E8%8C%85%E5%8F%B0")["instruments"]], ["600519.SH"]
    )
    assert [it["id"] for it in get(worker, "instruments?q=mt")["instruments"]] == ["MTN"]
    assert len(get(worker, "mandates")["mandates"]) == 5
    limits = {it["limit"]: it["bound"] for it in get(worker, "mandates/swsmu-jingli")["limits"]}
    assert (limits["issuer_cap"], get(worker, "calendar")) == ("≤ 10%", {"years": []})
    statuses = [call(worker, f"/api/v1/{it}", None, OPERATOR)[0] for it in ("mandates/x", "instruments", "episodes")]
    assert statuses == [404, 400, 501]


def test_what_a_book_lacks_is_given_in_chinese_when_asked(worker):
    post(worker, line(type="gap", ts=TS, fund="F2", reason="the sequencer lost this fund; register it again"))

    def lacking(language):
        rows = get(worker, f"funds/F2?language={language}")["limits"]
        return [row["missing"][0].isascii() for row in rows if row["limit"] == "book_state" and row["missing"]]

    eventually(lambda: lacking("en"), [True])
    assert lacking("zh") == [False]
