"""A new user's first two days, from an empty folder, with nothing but the browser."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from streams.config.settings import Settings
from tests.places import ROOT
from tests.streams.console.gestures import APPROVER, SHEET, WRITER, button, drop, fill, link, sign_in, task
from tests.streams.report.reading import picked
from tests.streams.service.harness import Worker

REASON = "=转股所得，十日内卖出"
TERMS = {
    "Fund id": "000123",
    "Manager": "示例基金公司",
    "Custodian": "示例银行",
    "Contract in effect since": "2020-01-06",
    "Mandate": "swsmu-jingli",
}


@pytest.fixture
def start(browser, tokens, tmp_path):
    settings, started = Settings(data=tmp_path / "data", tokens=tokens, four_eyes=True, day_end="external"), []

    def run():
        started.append(Worker(settings, []))
        return started[-1].ready()

    yield run
    for worker in started:
        worker.kill()


def test_from_an_empty_folder_to_yesterdays_report(start, visit):
    service = start()
    page = sign_in(visit(service, expected_error="Failed to load resource"), WRITER)
    expect(page.locator(".welcome")).to_contain_text("Drop a fund's valuation sheet")
    with page.expect_file_chooser() as chooser:
        button(page, "Choose a file").click()
    chooser.value.set_files(ROOT / "tests/samples/valuation-flat.csv")
    expect(task(page).locator(".figures")).to_contain_text("101,900,000.00")
    expect(task(page).get_by_label("Name (optional)")).to_have_value("示例债券基金")
    fill(task(page), TERMS)
    button(task(page), "Add fund").click()
    button(task(page), "Confirm").click()

    # A pure bond fund may hold no stock.
    expect(page.locator("h1")).to_have_text("示例债券基金")
    expect(page.locator(".detail h2")).to_have_text("Outside the investment scope · 万华化学")
    button(page, "Ask for a waiver").click()
    fill(task(page), {"Last day": "2025-04-10", "Reason": REASON})
    button(page, "Send for approval").click()
    expect(page.locator(".detail .approvals")).to_contain_text(REASON)
    expect(page.locator(".title")).to_contain_text("Breach1")
    assert button(page, "Approve").count() == 0

    second = sign_in(visit(service, expected_error="Failed to load resource"), APPROVER)
    expect(second.locator(".actions tr", has_text="万华化学").first).to_contain_text("Waiver pending")
    button(second.locator(".waiting"), "Approve").click()
    button(task(second), "Approve").click()
    expect(page.locator(".title")).not_to_contain_text("Breach")
    second.close()

    drop(page, "next.csv", SHEET.replace("20250327", "20250328"))
    expect(task(page)).to_contain_text("every quantity agrees with the book")
    button(task(page), "Confirm").click()
    expect(page.locator(".notice")).to_contain_text("The file is sent")
    service.kill()
    expect(page.locator(".banner.unreachable")).to_be_visible()
    page.close()

    page = sign_in(visit(start(), expected_error="401"), APPROVER)
    expect(page.locator(".top")).to_contain_text("Business date 2025-03-28")
    link(page, "History").click()
    waived = page.locator(".episodes tr", has_text="万华化学")
    expect(waived).to_contain_text(f"Asked for by 合规专员 · approved by 合规主管{REASON}")
    link(page, "Reports").click()
    fill(page, {"Business date": "2025-03-27"})
    with page.expect_download() as download:
        button(page, "Download").click()
    assert "2025-03-27" in download.value.suggested_filename
    report = Path(download.value.path()).read_bytes()
    assert picked(report, "Summary", "Fund id", "NAV (yuan)") == [("000123", 101_900_000)]
    assert ("Outside the investment scope", "Waived") in picked(report, "Alerts", "Limit", "Result")
    assert (REASON, "合规专员", "合规主管") in picked(report, "Waivers and changes", "Reason", "Author", "Approver")
