import json

import pytest

from processors import checkpoint
from processors.errors import Rejected
from processors.pretrade import check
from tests.processors.desk import Desk, J, R
from tests.processors.duties.office import custodied, instruct, order, pay, restart, verdicts

BOND = {"type": "trade", "instrument": "MTN", "side": "buy", "quantity": 100_001, "price": 100}


def test_the_authority_that_was_confirmed_last_holds_and_outlives_the_horizon():
    desk = custodied()
    desk.entry("authority", senders=[{"sender": "乙"}], effective="2025-03-10T09:00:00")
    desk.entry(
        "authority", id="A3", senders=[{"sender": "ＢＩＮＧ ", "max_amount": 5, "kinds": ["t0"]}, {"sender": "bing"}]
    )
    for day in ("03-20", "04-21"):
        desk.on(f"2025-{day}").send("day_start")
    restart(desk)
    instruct(desk, "I1", sender="乙")
    instruct(desk, "I2", sender="Bing", kind="t0")
    instruct(desk, "I3", sender=None)
    assert verdicts(desk) == {"I1": ("refuse", "sender"), "I2": ("execute",), "I3": ("refuse", "sender")}


def test_free_cash_goes_by_the_time_of_each_balance_and_payment():
    desk = custodied()
    instruct(desk, "I1", 4_000_000)
    pay(desk.on("2025-03-03", "11:00:00"), 1_000_000, instruction="I1")
    desk.on("2025-03-03", "10:30:00").entry("balance", id="B2", cash=8_000_000)
    pay(desk.on("2025-03-03", "10:00:00"), 777)
    assert desk.report()["free_cash"] == "4000000.00"
    desk.entry("cancel", ref="B2")
    assert desk.report()["free_cash"] == "5999223.00"
    desk.on("2025-04-21").send("day_start")
    restart(desk)
    assert (desk.report()["free_cash"], desk.row("execution", "I1")["numerator"]) == ("5999223.00", "1000000.00")


def test_a_cancel_may_come_first_and_may_spare_a_trade_of_the_same_id():
    desk = custodied()
    desk.buy("CDB", 100, id="1001")
    desk.entry("cancel", ref="1001", ref_type="instruction")
    instruct(desk, "1001")
    assert (verdicts(desk), desk.report()["cash"]) == ({"1001": ("revoked",)}, "9990000.00")


def test_a_cancel_that_comes_too_late_changes_nothing_until_the_payment_is_cancelled():
    desk = custodied()
    instruct(desk, "I1")
    pay(desk, 1, id="P", instruction="I1")
    before = checkpoint.dump(desk.engine)
    with pytest.raises(Rejected, match="some of it has been paid"):
        desk.on("2025-03-04").entry("cancel", ref="I1", ref_date="2025-03-03")
    assert checkpoint.dump(desk.engine) == before
    for ref in ("P", "I1"):
        desk.entry("cancel", ref=ref, ref_date="2025-03-03")
    assert (verdicts(desk), desk.alerts[-1]["outcome"]) == ({"I1": ("revoked",)}, "cancelled")


def test_a_payment_ahead_of_its_instruction_is_wrong_and_still_pays_it():
    desk = custodied()
    pay(desk, 100_000, id="P", instruction="I1")
    instruct(desk, "I1")
    assert (desk.status("wrong_payment", "P"), desk.row("execution", "I1")) == ("breach", None)


def test_ids_that_start_again_each_day_do_not_mix():
    desk = custodied()
    instruct(desk, "1")
    instruct(desk, "2", sender="乙")
    pay(desk, 100_000, instruction="1")
    desk.on("2025-03-04")
    instruct(desk, "1")
    instruct(desk, "2")
    restart(desk)
    assert verdicts(desk) == {"2": ("refuse", "sender"), "1": ("execute",), "2@2025-03-04": ("execute",)}
    assert desk.row("execution", "1")["numerator"] == "0.00"
    pay(desk, 100_000, instruction="2")
    assert (desk.row("execution", "2@2025-03-04"), desk.kinds("wrong_payment")) == (None, [])


@pytest.mark.parametrize(("amount", "left"), [(200, "1"), (100, "1@2025-03-04")])
def test_a_payment_goes_to_the_namesake_that_it_fits(amount, left):
    desk = custodied()
    instruct(desk, "1", 100, pay_date="2025-03-05")
    instruct(desk.on("2025-03-04"), "1", 200)
    pay(desk, amount, instruction="1")
    assert [row["group"] for row in desk.report()["limits"] if row["limit"] in ("execution", "wrong_payment")] == [left]


def test_a_refused_instruction_alerts_once_and_goes_after_ten_trading_days():
    desk = custodied()
    [alert] = instruct(desk, "I1", purpose=" ", seal_matches=False)
    assert [(it["reason"], it["clause"], it["detail"]) for it in alert["why"]] == [
        ("incomplete", "六(二)", ["purpose"]),
        ("mismatch", "六(二)", ["seal_matches"]),
    ]
    desk.on("2025-03-17").send("day_start")
    assert desk.kinds("instruction") == ["breach"]
    desk.on("2025-03-18").send("day_start")
    assert (desk.row("instruction", "I1"), verdicts(desk), desk.alerts[-1]["outcome"]) == (None, {}, "closed")


def test_a_fund_needs_no_book_but_its_deal_does():
    desk = Desk()
    desk.fund(J, duties=True)
    instruct(desk, "I1", deal=BOND)
    assert verdicts(desk) == {"I1": ("unknown", "limit_unknown", "no_authority", "no_balance")}
    assert desk.row("instruction", "I1")["missing"] == ["a verdict on its deal", "an authority", "a bank balance"]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"pay_time": "25:00"}, "pay_time: '25:00' is not a time of day"),
        ({"amount": 0}, "`amount` must be above zero"),
        ({"deal": BOND | {"fund": "F2"}}, "own fund"),
        ({"deal": BOND | {"quantity": -1}}, "deal: `quantity` must be above zero"),
        ({"kind": "urgent"}, "kind: unknown value"),
    ],
)
def test_a_malformed_instruction_is_rejected(fields, reason):
    with pytest.raises(Rejected, match=reason):
        instruct(custodied(), "I1", **fields)


@pytest.mark.parametrize("day", ["2025-03-03", "2025-03-04"])
@pytest.mark.parametrize("more", [{}, {"deal": BOND}, {"amount": 10**8}, {"pay_time": "10:00"}, {"sender": "乙"}])
def test_the_check_gives_the_verdict_that_sending_it_would_and_changes_nothing(day, more):
    desk = custodied()
    desk.instrument("MTN", "mtn", rating="AAA")
    before = checkpoint.dump(desk.engine)
    fields = order(desk.on(day), **more) | {"fund": "F1", "id": "I1", "ts": f"{day}T09:40:00"}
    answer = check(desk.engine, {"type": "instruction"} | fields)
    assert checkpoint.dump(desk.engine) == before
    desk.send("instruction", **fields)
    [sent] = desk.report()["instructions"]
    assert [answer[name] for name in ("verdict", "reasons", "why")] == [
        sent[it] for it in ("verdict", "reasons", "why")
    ]
    assert (answer["verdict"] == "execute", answer["received"]) == (not more, None)
    assert ("issuer_cap" in [row["limit"] for row in answer["rows"]]) == ("deal" in more)


def test_checking_one_that_has_come_gives_its_verdict_and_a_copy_is_a_duplicate():
    desk = custodied()
    instruct(desk, "I1", 10_000_000)
    sent = json.loads(desk.lines[-1])
    for asked in (sent, {"type": "instruction", "fund": "F1", "id": "I1"}):
        answer = check(desk.engine, asked)
        assert (answer["verdict"], answer["received"]["id"], answer["free_cash"]) == ("execute", "I1", "0.00")
    assert check(desk.engine, sent | {"id": "I2"})["reasons"] == ["duplicate", "cash"]


def test_the_check_refuses_what_it_cannot_judge():
    asked = {"type": "instruction", "fund": "F1"}
    with pytest.raises(Rejected, match="has not opted into"):
        check(custodied(R, duties=["fees"]).engine, asked)
    with pytest.raises(Rejected, match="deal 1: an instruction is checked alone"):
        check(custodied().engine, [asked, asked])
