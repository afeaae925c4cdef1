"""The four pledge watches of the 银华安泰 annex."""

import pytest

from tests.processors.covering import assert_survives_restart, close, covers, life
from tests.processors.desk import A, Desk, J


def pledger():
    """100 million of exchange bonds, half government and half one company's."""
    desk = Desk()
    desk.instrument("GOV.SH", "treasury")
    desk.instrument("CO.SH", "corporate", issuer="CO", rating="AA+", issue_size=1_000_000)
    desk.fund(A)
    desk.snapshot(10_000_000, {"GOV.SH": 500_000, "CO.SH": 500_000})
    return desk


def pledge(desk, government, company, last_month_borrowing=0):
    sizes = {"GOV.SH": government, "CO.SH": company}
    bonds = [{"instrument": id, "quantity": size, "conversion_rate": "0.9"} for id, size in sizes.items() if size]
    desk.send("pledges", fund="F1", bonds=bonds, last_month_borrowing=last_month_borrowing)


def borrow(desk, amount):
    desk.entry("repo", direction="borrow", amount=amount, rate=0, maturity="2025-04-03", venue="exchange")


@covers("pledge_leverage", A)
@pytest.mark.parametrize(("government", "bound"), [(400_000, 80_000_000), (400_001, 90_000_000)])
def test_leverage_warns_from_the_first_day_and_breaches_at_the_fifth_close(mandate, government, bound):
    desk = pledger()
    pledge(desk, government, 100_000)
    borrow(desk, bound)
    assert desk.row("pledge_leverage")["days_running"] is None
    borrow(desk, "0.01")
    close(desk, "2025-03-04", "2025-03-05", "2025-03-06")
    assert (desk.status("pledge_leverage"), desk.row("pledge_leverage")["days_running"]) == ("warning", 4)
    close(desk, "2025-03-07")
    assert life(desk.row("pledge_leverage")) == ("breach", "passive", "2025-03-03", "2025-03-10")
    close(desk, "2025-03-10")
    assert desk.kinds("pledge_leverage") == ["warning", "warning", "breach", "overdue"]
    assert_survives_restart(desk)


@covers("pledge_rating_concentration", A)
def test_a_close_at_the_bound_starts_the_run_again(mandate):
    desk = pledger()
    pledge(desk, 500_000, 100_001)
    close(desk, "2025-03-05")
    pledge(desk.on("2025-03-06"), 500_000, 100_000)
    pledge(desk.on("2025-03-07"), 500_000, 100_001)
    close(desk, "2025-03-12")
    assert desk.status("pledge_rating_concentration", "CO.SH") == "warning"
    close(desk, "2025-03-13")
    assert life(desk.row("pledge_rating_concentration", "CO.SH")) == ("breach", "passive", "2025-03-07", "2025-03-14")


@covers("pledge_issuer_concentration", A)
@pytest.mark.parametrize(("borrowing", "company"), [("199999999.99", 250_000), (200_000_000, 150_000)])
@pytest.mark.parametrize(("extra", "status"), [(0, "warning"), (1, "breach")])
def test_one_issuers_share_of_the_pool(mandate, borrowing, company, extra, status):
    desk = pledger()
    pledge(desk, 500_000 - company, company + extra, borrowing)
    close(desk, "2025-03-07")
    assert desk.status("pledge_issuer_concentration", "CO") == status


@covers("pledge_shortfall", A)
def test_a_second_short_day_in_a_month_escalates(mandate):
    desk = pledger()
    borrow(desk, 9_000_000)
    assert desk.row("pledge_shortfall")["missing"] == ["the fund's pledges"]
    pledge(desk, 100_000, 0)
    assert desk.status("pledge_shortfall") == "warning"
    pledge(desk, 99_999, 0)
    assert desk.row("pledge_shortfall")["room"] == "-90.00"
    pledge(desk.on("2025-03-04"), 200_000, 0)
    pledge(desk.on("2025-03-20"), 99_999, 0)
    close(desk, "2025-03-20", "2025-03-21")
    first, second = ["unknown", "warning", "breach", "overdue", "resolved"], ["breach", "overdue", "escalated"]
    assert desk.kinds("pledge_shortfall") == first + second
    assert_survives_restart(desk)


def test_a_tally_of_short_days_goes_with_its_limit():
    desk = pledger()
    pledge(desk, 1, 0)
    borrow(desk, 9_000_000)
    close(desk, "2025-03-03")
    desk.fund(J)
    close(desk, "2025-03-04")
    assert desk.kinds("pledge_shortfall") == ["breach", "overdue", "resolved"]
