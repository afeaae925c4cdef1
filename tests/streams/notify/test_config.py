import socket

import pytest

from streams.config.settings import Settings, load_settings
from streams.errors import UserError
from streams.notify.config import load_receivers
from streams.notify.routing import Route

URL = "http://127.0.0.1:1/hush"
MAIL = ["from: a@example.com", "to: b@example.com"]


def load(tmp_path, text, **settings):
    (file := tmp_path / "r.yaml").write_text(text)
    return load_receivers(Settings(receivers=file, **settings))


def test_urls_and_secrets_come_from_the_environment_or_files(tmp_path, monkeypatch):
    monkeypatch.setenv("ROOM_URL", URL)
    (tmp_path / "secret").write_text("hush\n")
    text = "receivers:\n  ops: {type: feishu, url_env: ROOM_URL, secret_file: secret,"
    text += " routes: [{fund: 000123, family: fees}]}"
    plain, room = load(tmp_path, text, language="en", webhook=URL + "2")
    assert (plain.name, room.url, room.secret, room.language) == ("webhook", URL, "hush", "en")
    assert room.routes == (Route(funds=frozenset({"000123"}), families=frozenset({"fees"})),)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["type: wecom", f"url: {URL}", "rotues: []"], "r.yaml:5: unknown key .*did you mean .routes"),
        (["type: wechat", f"url: {URL}"], "r.yaml:3: unknown type"),
        ([f"type: {URL}"], "r.yaml:3: unknown type"),
        (["type: wecom"], "r.yaml:2: one of `url`"),
        (["type: wecom", "url: hush"], "r.yaml:4: expected an http"),
        (["type: wecom", "url_env: hush"], "r.yaml:4: .* not set"),
        (["type: wecom", f"url_file: {URL}"], "r.yaml:4: cannot read"),
        (["type: wecom", f"url: {URL}", "url_env: X"], "r.yaml:5: `url` is already given"),
        (["type: wecom", f"url: {URL}", "secret: hush"], "r.yaml:5: wecom takes no secret"),
        (["type: feishu", f"url: {URL}", "secret:hush: 1"], "r.yaml:5: unknown key"),
        (["type: json", f"url: {URL}", "routes: [{severity: high}]"], "r.yaml:5: unknown severity"),
        (["type: json", f"url: {URL}", "routes: [{family: [fees, fes]}]"], "r.yaml:5: unknown family"),
        (["type: json", f"url: {URL}", "routes: [{fund: []}]"], "r.yaml:5: this is empty"),
        (["type: json", f"url: {URL}", f"proxy: {URL}"], "r.yaml:5: `proxy` is true or false"),
        (["type: json", f"url: {URL}", "proxy: true"], "r.yaml:5: .* setting `proxy` is not set"),
        (["type: json", f"url: {URL}", "ca_file: r.yaml"], "r.yaml:5: .* must hold PEM"),
        (["type: json", f"url: {URL}", "to: a@example.com"], "r.yaml:5: json takes no `to`"),
        (["type: email", f"url: {URL}"], "r.yaml:4: expected an smtp"),
        (["type: email", "url: smtp://h", "from: a@example.com"], r"r.yaml:\d: `to` is missing"),
        (["type: email", "url: smtp://u:hush@h", *MAIL], "r.yaml:4: give the login as"),
        (["type: email", "url: smtp://h", "secret: hush", *MAIL], "r.yaml:5: a login needs both"),
        (["type: email", "url: smtp+plain://h", "user: u", "secret: hush", *MAIL], "r.yaml:4: .* in the clear"),
        (["type: email", "url: smtp://h", MAIL[0], r'to: "b@example.com\nBcc: c"'], "r.yaml:6: expected one address"),
        (["type: json", f'url: "{URL}'], r"r.yaml:\d: not YAML"),
        (["type: json", f"url: {URL}\n  two: {{type: json, url: '{URL}'}}"], "r.yaml:5: ops has the same URL"),
    ],
)
def test_a_mistake_is_placed_without_showing_secrets(tmp_path, lines, expected):
    with pytest.raises(UserError, match=expected) as caught:
        load(tmp_path, "receivers:\n  ops:\n" + "".join(f"    {line}\n" for line in lines))
    assert "hush" not in str(caught.value)


@pytest.mark.parametrize(
    ("given", "address"),
    [
        ({}, "http://127.0.0.1:8600/"),
        ({"http": "0.0.0.0:81"}, f"http://{socket.gethostname()}:81/"),
        ({"console_url": "https://example.com/limits"}, "https://example.com/limits/"),
    ],
)
def test_links_go_to_the_consoles_address(given, address):
    assert load_receivers(load_settings(webhook=URL, **given))[0].console == address


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("console_url", "https://u:hush@example.com/"),
        ("console_url", "https://example.com/hush)"),
        ("proxy", "hush:3128"),
        ("proxy", "http://u:hush%E5%AF%86@example.com:3128"),
        ("proxy", "http://u:1/hush@example.com:3128"),
    ],
)
def test_a_bad_address_is_named_and_not_shown(name, value):
    with pytest.raises(UserError, match=f"{name.replace('_', '-')} must be a URL such as") as caught:
        load_settings(**{name: value})
    assert "hush" not in str(caught.value)
