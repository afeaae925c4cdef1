import json
from decimal import Decimal
from random import Random

import pytest

from processors import checkpoint
from processors.engine import Engine
from processors.errors import Rejected
from processors.events import decode
from processors.pretrade import check
from tests.oracle.monitor import Oracle
from tests.oracle.parsing import Refused
from tests.oracle.scenario import Scenario
from tests.processors.desk import F, J, R, bond_fund, bundled
from tests.processors.limits.test_breach_life import passive_breach


def order(side, instrument, quantity, price=100, **more):
    return {
        "type": "trade",
        "fund": "F1",
        "side": side,
        "instrument": instrument,
        "quantity": quantity,
        "price": price,
    } | more


def borrowing(amount):
    terms = {"direction": "borrow", "rate": "0.02", "maturity": "2025-03-10", "venue": "exchange"}
    return {"type": "repo", "fund": "F1", "amount": amount} | terms


def with_credit(mandate=J):
    desk = bond_fund(mandate)
    desk.instrument("MTN", "mtn", issuer="ACME")
    desk.sell("CDB", 80_000)
    return desk


@pytest.mark.parametrize(
    ("quantity", "verdict"), [(50_000, "pass"), (90_000, "warn"), (100_000, "warn"), (100_001, "refuse")]
)
def test_a_purchase_up_to_and_past_the_issuer_cap(quantity, verdict):
    answer = check(with_credit().engine, order("buy", "MTN", quantity))
    assert (answer["verdict"], answer["largest_allowed"]) == (verdict, "100000")
    row = next(row for row in answer["rows"] if row["limit"] == "issuer_cap")
    assert (row["verdict"], row["before"], row["after"]["numerator"]) == (verdict, None, f"{quantity * 100}.00")


def test_a_loan_is_sized_to_the_fen():
    # Bonds of 90 million are 80% of total assets of 112.5 million.
    assert check(bond_fund().engine, borrowing(1))["largest_allowed"] == "12500000.00"


def test_a_deal_that_lessens_a_breach_passes_and_one_that_adds_to_it_is_refused():
    engine = passive_breach("2025-03-03").engine
    lessening = check(engine, order("sell", "MTN", 100, 110, fee=5))
    assert (lessening["verdict"], lessening["rows"][0]["before"] is not None) == ("pass", True)
    adding = check(engine, order("buy", "MTN", 1, 110))
    assert (adding["verdict"], adding["largest_allowed"]) == ("refuse", "0")
    assert [adding["rows"][0][when]["cause"] for when in ("before", "after")] == ["passive", "active"]


def test_a_basket_is_judged_as_a_whole():
    desk = bond_fund()
    desk.instrument("MTN", "mtn")
    purchase, sale = order("buy", "MTN", 80_000), order("sell", "CDB", 80_000)
    assert check(desk.engine, purchase)["verdict"] == "refuse"
    assert check(desk.engine, [purchase, sale])["verdict"] == "pass"


def test_a_sister_fund_s_limit_refuses_a_fund_that_has_none():
    desk = bond_fund(R)
    desk.instrument("STK", "stock", float_shares=100_000)
    desk.buy("STK", 10_000)
    desk.fund("none", "F2")
    desk.snapshot(10_000_000, fund="F2")
    answer = check(desk.engine, order("buy", "STK", 6000, fund="F2"))
    assert (answer["verdict"], answer["largest_allowed"], answer["rows"][0]["fund"]) == ("refuse", "5000", "F1")


def test_only_missing_facts_that_the_deal_meets_make_it_unknown():
    desk = with_credit()
    desk.instrument("BARE", "mtn", issuer=None)
    desk.buy("BARE", 10)
    assert check(desk.engine, order("buy", "MTN", 10, fee=50))["verdict"] == "pass"
    answer = check(desk.engine, order("buy", "BARE", 10))
    assert (answer["verdict"], answer["reasons"]) == ("unknown", ["missing: issuer of BARE"])
    assert check(desk.engine, order("buy", "NOWHERE", 10))["verdict"] == "unknown"
    desk.send("gap", reason="lost")
    assert check(desk.engine, order("buy", "MTN", 10))["verdict"] == "unknown"


def test_tomorrow_s_deal_is_judged_on_tomorrow_s_book():
    desk = bond_fund(F)
    desk.instrument("W", "warrant")
    desk.buy("W", 5000)
    assert check(desk.engine, order("buy", "W", 1))["verdict"] == "refuse"
    assert check(desk.engine, order("buy", "W", 1, ts="2025-03-04T09:00:00"))["verdict"] == "pass"
    assert desk.report()["date"] == "2025-03-03"


def test_a_deal_dated_before_the_snapshot_is_still_judged():
    assert check(with_credit().engine, order("buy", "MTN", 200_000, ts="2025-03-01T09:00:00"))["verdict"] == "refuse"


def verdicts(answer):
    return {(row["limit"], row["basis"]): row["verdict"] for row in answer["rows"] if row["verdict"] != "pass"}


def test_an_overdraft_once_a_redemption_has_been_paid_is_a_warning():
    desk = bond_fund()
    desk.entry("flow", direction="redemption", amount=8_000_000, settle_date="T+5")
    answer = check(desk.engine, order("buy", "CDB", 30_000))
    assert verdicts(answer) == {("cash_floor", "settled"): "warn", ("overdraft", "settled"): "warn"}
    assert check(desk.engine, order("sell", "CDB", 100))["verdict"] == "pass"


def test_the_size_allowed_holds_at_the_orders_price_too():
    desk = with_credit()
    desk.price("MTN", 100)
    answer = check(desk.engine, order("buy", "MTN", 95_000, 110))
    assert (verdicts(answer)["issuer_cap", "order_price"], answer["largest_allowed"]) == ("refuse", "90909")


def test_a_sale_is_not_refused_for_what_its_price_does_to_the_rest():
    desk = with_credit()
    desk.buy("MTN", 95_000)
    assert check(desk.engine, order("sell", "MTN", 100, 110))["verdict"] == "pass"


def test_a_fee_is_excused_only_in_a_deal_that_eases_a_breach():
    desk = with_credit()
    desk.buy("MTN", 100_000)
    assert check(desk.engine, order("sell", "CDB", 100, fee=50))["verdict"] == "refuse"


def test_bids_add_up_and_one_for_an_unknown_issue_cannot_pass():
    desk = bond_fund(R)
    bid = {"type": "bid", "fund": "F1", "instrument": "IPO", "quantity": 3_000_000, "price": 20, "offered": 10**8}
    assert check(desk.engine, bid)["verdict"] == "unknown"
    desk.instrument("IPO", "stock")
    assert set(verdicts(check(desk.engine, bid)).values()) == {"warn"}
    desk.entry(**bid)
    answer = check(desk.engine, bid)
    assert (verdicts(answer)["share_bid", None], answer["largest_allowed"]) == ("refuse", "2000000")


def test_a_conversion_is_checked_and_sized():
    desk = bond_fund(J)
    desk.instrument("STK", "stock")
    convert = {
        "type": "convert",
        "fund": "F1",
        "instrument": "CDB",
        "quantity": 100,
        "into": "STK",
        "into_quantity": 999,
    }
    answer = check(desk.engine, convert)
    assert (verdicts(answer), answer["largest_allowed"]) == ({("scope", None): "refuse"}, "0")


@pytest.mark.parametrize(
    ("orders", "reason"),
    [
        ([], "from 1 to 500"),
        ({"type": "price"}, "`type` is one of"),
        ([order("buy", "CDB", 1), order("buy", "CDB", 0)], "deal 2: `quantity` must be above zero"),
        (order("buy", "CDB", 1, fund="NOBODY"), "unknown fund"),
    ],
)
def test_what_is_no_deal_is_rejected(orders, reason):
    with pytest.raises(Rejected, match=reason):
        check(bond_fund().engine, orders)


@pytest.mark.parametrize("seed", (1, 2, 3, 4, 6))
def test_checks_keep_their_promises_and_change_nothing(seed):
    """Every deal of a random history is checked first. A twin that is never asked must not differ."""
    engine, twin, oracle, sized = Engine(bundled()), Engine(bundled()), Oracle(), 0
    random = Random(seed)
    for line in Scenario(seed, oracle).lines(100):
        try:
            oracle.apply(line)
        except Refused:
            continue
        event, deal = decode(line.encode()), json.loads(line, parse_float=Decimal)
        answer = None
        if event.type in ("trade", "repo", "deposit") and is_new_and_current(engine, event):
            answer = check(engine, deal)
            if (largest := answer["largest_allowed"]) and random.random() < 0.6:
                field, sized = answer["largest_allowed_field"], sized + 1
                unit = Decimal(1 if field == "quantity" else "0.01")
                assert check(engine, deal | {field: Decimal(largest) + unit})["verdict"] == "refuse"
                assert not Decimal(largest) or check(engine, deal | {field: largest})["verdict"] != "refuse"
        alerts = engine.apply(event)
        assert alerts == twin.apply(event)
        if answer and answer["rows"]:
            assert_promised(answer, engine, alerts)
    assert sized
    restarted = checkpoint.load(checkpoint.dump(engine))
    assert all(engine.report(fund) == twin.report(fund) == restarted.report(fund) for fund in engine.fund_ids())


def is_new_and_current(engine, deal):
    history = engine.funds[deal.fund].ledger.history
    return (
        deal.ts >= engine.as_of
        and not history.is_repeat(deal, engine.market.calendar)
        and not history.is_cancelled(deal)
    )


def assert_promised(answer, engine, alerts):
    """Rows that were tried on another basis promise nothing of the book as it is."""
    for promise in (row for row in answer["rows"] if row["basis"] is None):
        rows = {(row["limit"], row["group"]): row for row in engine.report(promise["fund"])["limits"]}
        row = rows.get((promise["limit"], promise["group"]))
        assert (row and {name: value for name, value in row.items() if name != "contributors"}) == promise["after"]
    if answer["as_of"][:10] == answer["date"]:
        alarms = [alert for alert in alerts if alert["kind"] in ("breach", "at_risk", "worsened")]
        refused = [row["basis"] for row in answer["rows"] if row["verdict"] == "refuse"]
        excused = [row for row in answer["rows"] if row["verdict"] == "warn" and row["basis"] is None]
        excused = [row for row in excused if row["after"]["status"] in ("breach", "at_risk")]
        assert bool(alarms) == (None in refused or bool(excused))
        assert bool(refused) == (answer["verdict"] == "refuse")
