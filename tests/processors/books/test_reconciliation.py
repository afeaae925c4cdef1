from tests.processors.desk import bond_fund


def monday_and_tuesday():
    """Monday's purchase and overnight loan settle on Tuesday, which has a sale of its own."""
    desk = bond_fund()
    desk.instrument("MTN", "mtn", name="票据")
    desk.buy("MTN", 10_000, settle_date="2025-03-04")
    desk.entry("repo", direction="lend", amount=365_000, rate="0.02", maturity="2025-03-04", venue="exchange")
    desk.on("2025-03-04").sell("CDB", 5000)
    return desk.on("2025-03-03", "23:59:58")


def test_a_late_sheet_that_agrees_raises_nothing():
    desk = monday_and_tuesday()
    desk.snapshot(9_635_000, {"CDB": 900_000, "MTN": 10_000}, payables=1_000_000, receivables=365_000)
    found = desk.report()["reconciliation"]
    assert (found["positions"], found["loans"]) == ([], [])
    assert (found["cash"]["difference"], found["nav"]["difference"]) == ("0.00", "0.00")
    assert desk.kinds("book_difference") == []


def test_a_missed_trade_and_a_missed_loan_are_found():
    desk = monday_and_tuesday()
    repo = {"id": "R", "direction": "borrow", "amount": 50_000, "rate": 0, "venue": "exchange"}
    repo |= {"start": "2025-03-03", "maturity": "2025-03-10"}
    desk.snapshot(9_484_990, {"CDB": 900_000, "MTN": 12_000}, payables=1_000_000, receivables=365_000, repos=[repo])
    found = desk.report()["reconciliation"]
    assert found["positions"] == [
        {"instrument": "MTN", "side": "long", "book": "10000.00", "snapshot": "12000.00", "difference": "2000.00"}
    ]
    assert [(loan["kind"], loan["difference"]) for loan in found["loans"]] == [("borrow", "50000.00")]
    assert (found["cash"]["difference"], found["nav"]["difference"]) == ("-150010.00", "-10.00")
    (alert,) = [alert for alert in desk.alerts if alert["limit"] == "book_difference"]
    assert (alert["kind"], [each["id"] for each in alert["contributors"]]) == ("warning", ["MTN", "cash", "borrow"])


def test_each_differing_snapshot_warns_once_and_the_next_that_agrees_clears_it():
    desk = bond_fund()
    assert desk.report()["reconciliation"] is None
    for quantity in (899_000, 898_000, 898_000):
        desk.snapshot(10_000_000, {"CDB": quantity})
        desk.price("CDB", 100)
    assert desk.kinds("book_difference") == ["warning", "warning"]
    assert not [row for row in desk.report()["limits"] if row["limit"] == "book_difference"]
