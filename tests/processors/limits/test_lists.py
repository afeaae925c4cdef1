"""Name lists, related parties and the investment pool."""

from tests.processors.covering import assert_survives_restart, covers
from tests.processors.desk import A, F, J, R, Y, bond_fund


def deposit(desk, id, bank):
    desk.entry("deposit", id=id, bank=bank, amount=1_000_000, rate=0, maturity="2025-06-03")


@covers("counterparty_list", R, A, F, Y)
def test_interbank_deals_keep_to_the_list_and_earlier_ones_stand(mandate):
    desk = bond_fund(mandate)
    desk.buy("CDB", 10, id="FIVE", counterparty="建行")
    desk.buy("CDB", 10, id="EARLY", counterparty="X")
    desk.send("fund", fund="F1", counterparties={"P": "DVP"})
    desk.buy("CDB", 10, id="GOOD", counterparty="P", settlement="DVP")
    desk.buy("CDB", 10, id="METHOD", counterparty="P", settlement="PAD")
    desk.buy("CDB", 10, id="NAME", counterparty="X", settlement="DVP")
    desk.buy("CDB", 10, id="UNSAID", counterparty="P")
    found = {row["group"]: row["status"] for row in desk.report()["limits"] if row["limit"] == "counterparty_list"}
    early = {"EARLY": "breach"} if mandate == F else {}
    assert found == {"METHOD": "breach", "NAME": "breach", "UNSAID": "unknown", **early}
    assert_survives_restart(desk)


def test_a_backdated_list_reaches_yesterdays_trades():
    desk = bond_fund(R)
    desk.buy("CDB", 10, id="BEFORE", counterparty="X")
    desk.on("2025-03-04").buy("CDB", 10, id="AFTER", counterparty="X")
    desk.on("2025-03-05").send("fund", fund="F1", counterparties={"P": None}, lists_from="2025-03-04")
    assert desk.row("counterparty_list", "BEFORE") is None
    assert desk.status("counterparty_list", "AFTER") == "breach"


@covers("deposit_bank_list", R, A, F, Y)
def test_deposits_keep_to_the_list_or_the_mandates_default(mandate):
    desk = bond_fund(mandate)
    deposit(desk, "FIVE", "交行")
    deposit(desk, "OTHER", "X")
    defaults = {A: ["unknown", "unknown"], F: [None, "breach"]}.get(mandate, [None, None])
    assert [desk.status("deposit_bank_list", id) for id in ("FIVE", "OTHER")] == defaults
    desk.send("fund", fund="F1", deposit_banks=["P"])
    deposit(desk, "ON", "P")
    deposit(desk, "OFF", "交行")
    assert [desk.status("deposit_bank_list", id) for id in ("FIVE", "ON", "OFF")] == [None, None, "breach"]
    assert desk.row("deposit_bank_list", "OFF")["room"] == "-1000000.00"


@covers("related_party", J, R, A, Y)
def test_related_deals_need_earlier_consent(mandate):
    desk = bond_fund(mandate, related_parties=["PARENT"])
    desk.instrument("OWN", "ncd", issuer="PARENT")
    desk.instrument("SOLD", "ncd", underwriters=["PARENT"], underwriting_until="2025-03-03")
    desk.entry("consent", ref="AGREED")
    desk.buy("OWN", 10, id="AGREED")
    desk.buy("OWN", 10, id="LATE")
    desk.entry("consent", ref="LATE")
    desk.buy("CDB", 10, id="FLAGGED", related=True)
    desk.buy("SOLD", 10, id="DURING")
    desk.on("2025-03-04").buy("SOLD", 10, id="AFTER")
    breaches = [each["group"] for each in desk.alerts if (each["limit"], each["kind"]) == ("related_party", "breach")]
    assert breaches == ["LATE", "FLAGGED", "DURING"]
    assert_survives_restart(desk)


def test_a_conversion_that_offends_is_valued_at_the_latest_mark():
    desk = bond_fund()
    desk.instrument("STK", "stock")
    desk.price("STK", 10)
    desk.entry("convert", id="C", instrument="CDB", quantity=10, into="STK", into_quantity=100, related=True)
    desk.price("STK", 11)
    assert desk.row("related_party", "C")["room"] == "-1100.00"
    assert_survives_restart(desk)


def test_cancelling_a_consent_exposes_yesterdays_deal():
    desk = bond_fund()
    desk.entry("consent", id="C", ref="T")
    desk.buy("CDB", 10, id="T", related=True)
    desk.on("2025-03-04").entry("cancel", ref="C", ref_date="2025-03-03")
    assert desk.kinds("related_party") == ["breach"]


@covers("investment_pool", R, A, Y)
def test_only_purchases_keep_to_the_pool(mandate):
    desk = bond_fund(mandate, investment_pool=["GOV"])
    desk.instrument("GOV", "treasury")
    desk.buy("GOV", 1)
    desk.sell("CDB", 1)
    desk.buy("CDB", 1, id="T")
    assert desk.row("investment_pool", "T")["cause"] == "active"
    desk.entry("cancel", ref="T")
    assert desk.kinds("investment_pool") == ["breach", "resolved"]
