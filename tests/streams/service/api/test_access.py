import json
import re
import socket
from dataclasses import replace

import pytest

from streams.config.settings import Settings
from streams.errors import UserError
from streams.service.api.tokens import Tokens
from streams.service.worker import serve
from tests.streams.service.api.office import DESCRIPTION, OPERATOR, READER, WRITER, buy, call

NOTE = {"fund": "F3", "limit": "issuer_cap", "group": "ACME", "action": "note", "text": "seen"}


@pytest.mark.parametrize("token", [None, OPERATOR[:-1], "é"])
def test_only_the_probes_and_the_console_need_no_token(service, token):
    for path, operations in DESCRIPTION["paths"].items():
        status, _ = call(service.guarded, re.sub(r"{\w+}", "F1", path), {} if "post" in operations else None, token)
        assert (status == 401) == (path not in ("/healthz", "/readyz")), path
    assert call(service.guarded, "/", token=token)[0] == 200


def test_a_token_knows_its_holder(service):
    assert call(service.guarded, "/api/v1/me", token=WRITER)[1] == {
        "name": "合规专员",
        "rights": "write",
        "managers": ["M1"],
    }
    assert call(service.owner, "/api/v1/me")[1] == {"name": None, "rights": "write", "managers": None}
    assert call(service.guarded, "/api/v1/actions", NOTE, READER)[0] == 403


def test_another_manager_s_fund_is_like_one_that_does_not_exist(service):
    def ask(path, body=None):
        return call(service.guarded, path, body, WRITER)

    for rows in ("all", "worst", "action"):
        assert [fund["fund"] for fund in ask(f"/api/v1/funds?rows={rows}")[1]["funds"]] == ["F1"]
    for fund in ("F3", "F9"):
        absent = (404, {"error": f"no such fund: {fund}"})
        assert ask(f"/api/v1/funds/{fund}") == ask(f"/api/v1/curve?fund={fund}") == absent
        assert ask("/api/v1/check", [buy(1), buy(1, fund)]) == ask("/api/v1/actions", NOTE | {"fund": fund}) == absent
        assert ask(f"/api/v1/alerts?fund={fund}")[1] == {"alerts": [], "next": None}
    everyone = call(service.guarded, "/api/v1/alerts", token=READER)[1]["alerts"]
    assert "F3" in {alert["fund"] for alert in everyone}
    assert ask("/api/v1/alerts")[1]["alerts"] == [alert for alert in everyone if alert["fund"] == "F1"]
    for path, status in (("/metrics", 200), ("/api/v1/receivers", 200), ("/api/v1/receivers/x/failed", 404)):
        assert (ask(path)[0], call(service.guarded, path, token=READER)[0]) == (403, status)


def test_without_tokens_other_sites_are_kept_out(service):
    owner = service.owner
    assert call(owner, "/api/v1/funds", Host="other.example:8600")[0] == 403
    assert call(owner, "/api/v1/funds", Host="localhost:8600", Origin="http://localhost:8600")[0] == 200
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        assert call(owner, "/api/v1/actions", NOTE, Origin=origin)[0] == 403
    assert call(owner, "/api/v1/actions", NOTE, Content_Type="text/plain")[0] == 415


def test_a_token_in_a_malformed_request_is_not_logged(service):
    with socket.create_connection(service.guarded.settings.http_address) as connection:
        connection.sendall(f"GET / HTTP/1.1\r\nAuthorization: Bearer {WRITER}\x01\r\n\r\n".encode())
        assert b" 400 " in connection.recv(100)
    log = service.log.read_text()
    assert "running sequencer" in log and not any(token in log for token in (OPERATOR, WRITER, READER))


@pytest.mark.parametrize("http", ["0.0.0.0:8600", "[::]:8600"])
def test_listening_beyond_loopback_needs_a_token(tmp_path, http):
    # With no Redis at this path, a worker that got past the refusal would still stop before it listened.
    settings = Settings(http=http, redis=f"unix://{tmp_path}/absent")
    with pytest.raises(UserError, match="without a token"):
        serve(settings, frozenset())
    assert Tokens(replace(settings, token=OPERATOR)).required


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({}, "a list of entries"),
        ([{"name": "a", "token": "short"}], "entry 1: `token`"),
        ([{"name": "a", "token": WRITER, "manager": "M1"}], "only fields"),
        ([{"name": "a", "token": WRITER, "managers": []}], "`managers`"),
        ([{"name": "a", "token": WRITER, "rights": WRITER}], "`rights`"),
        ([{"name": "a", "token": WRITER}, {"name": "b", "token": WRITER}], "once"),
    ],
)
def test_a_mistake_in_the_tokens_file_is_named_without_the_token(tmp_path, entries, words):
    (tmp_path / "tokens").write_text(json.dumps(entries))
    with pytest.raises(UserError, match=words) as error:
        Tokens(Settings(tokens=tmp_path / "tokens"))
    assert WRITER not in str(error.value)
