"""What a user does in the console, in either language."""

import base64

from playwright.sync_api import expect

from streams.wording.catalogue import say
from tests.places import ROOT

SHEET = (ROOT / "tests/samples/valuation-flat.csv").read_text("gbk")
WRITER, APPROVER, READER = "a-token-that-may-write", "a-token-that-may-approve", "a-token-that-only-reads"
TOKENS = f"""
- {{name: 合规专员, token: {WRITER}, rights: write}}
- {{name: 合规主管, token: {APPROVER}, rights: approve}}
- {{name: 审计, token: {READER}, rights: read}}
"""
_DROP = """([name, data]) => {
  const dataTransfer = new DataTransfer();
  dataTransfer.items.add(new File([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))], name));
  for (const type of ["dragover", "drop"])
    document.body.dispatchEvent(new DragEvent(type, { dataTransfer, bubbles: true, cancelable: true }));
}"""


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def link(within, name):
    return within.get_by_role("link", name=name, exact=True)


def task(page):
    return page.locator("dialog.task")


def fill(within, values):
    """Types or chooses, by each field's label."""
    for label, value in values.items():
        field = within.get_by_label(label, exact=True)
        if field.evaluate("(field) => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)


def sign_in(page, token, language="en"):
    page.get_by_label(say("token", language)).fill(token)
    page.keyboard.press("Enter")
    expect(page.locator(".sections")).to_be_visible()
    return page


def go(page, place):
    page.evaluate("(place) => { location.hash = place; }", place)


def drop(page, name, content):
    data = content.encode() if isinstance(content, str) else content
    page.evaluate(_DROP, [name, base64.b64encode(data).decode()])
