"""E-mail, against aiosmtpd on loopback."""

import email
import email.policy

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from streams.notify.receivers.mail import Mail
from streams.transport.embedded import free_port
from tests.streams.notify.rig import alert

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data")
SENDER, TO, PASSWORD = "fundwatch@example.com", ("compliance@example.com", "desk@example.com"), "s3cret pass"


class Inbox:
    def __init__(self):
        self.messages, self.recipients, self.users = [], [], []
        self.answers, self.unknown, self.forbidden = [], {}, None

    def login(self, server, session, envelope, mechanism, given):
        self.users.append(given.login.decode())
        return AuthResult(success=given.password.decode() == PASSWORD, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.unknown:
            envelope.rcpt_tos.append(address)
        return self.unknown.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        assert envelope.content.isascii()
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        if self.answers:
            return self.answers.pop(0)
        if self.forbidden and self.forbidden in message.get_content():
            return "554 refused by the filter"
        self.messages.append(message)
        self.recipients.append(tuple(envelope.rcpt_tos))
        return "250 OK"


@pytest.fixture
def serve(tls):
    servers = []

    def start(scheme="smtp+plain"):
        inbox = Inbox()
        secured = {"smtp": {"tls_context": tls}, "smtps": {"ssl_context": tls, "auth_require_tls": False}}
        options = secured.get(scheme, {})
        servers.append(server := Controller(inbox, "127.0.0.1", free_port(), authenticator=inbox.login, **options))
        server.start()
        inbox.url = f"{scheme}://127.0.0.1:{server.port}"
        return inbox

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def inbox(rig, serve):
    made = serve()
    rig.start(Mail("room", made.url, sender=SENDER, recipients=TO))
    return made


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_a_login_goes_only_to_a_trusted_server(serve, try_out, authority, scheme):
    inbox = serve(scheme)
    receiver = {"type": "email", "url": inbox.url, "from": SENDER, "to": TO, "user": "monitor", "secret": PASSWORD}
    assert "certificate is not trusted" in try_out(receiver)
    assert inbox.users == []
    receiver["ca_file"] = authority
    assert "delivered" in try_out(receiver)
    assert (inbox.users, inbox.recipients) == (["monitor"], [TO])
    assert inbox.messages[0]["Subject"] == "【预警】测试消息 · TEST"
    assert "SMTP 535: wrong user or password" in try_out(receiver | {"secret": "another"})


def test_a_server_without_starttls_gets_nothing(serve, try_out):
    inbox = serve()
    url = inbox.url.replace("+plain", "")
    assert "does not offer STARTTLS" in try_out({"type": "email", "url": url, "from": SENDER, "to": TO})
    assert inbox.messages == []


@pytest.mark.parametrize("name", ["甲\r\nBcc: x@example.com\r\n\r\n.", "=?utf-8?q?=0D=0ABcc:_x?="])
def test_names_make_no_headers(rig, inbox, name):
    rig.publish(alert(group_name=name, fund_name=name))
    rig.run(10, least_step=5)
    [message] = inbox.messages
    assert message["Bcc"] is None and inbox.recipients == [TO]
    assert message["Subject"].isprintable() and message["Subject"].count("Bcc") == 2
    assert "http://127.0.0.1:8600/#fund=F1&limit=issuer_cap&group=ISS1" in message.get_content().split()


def test_4xx_is_tried_again_and_refused_content_holds_up_no_other(rig, inbox):
    inbox.answers, inbox.forbidden = ["451 later"], "禁词"
    rig.publish(alert(id="a", group_name="禁词"), alert(group="B", value=0.11))
    rig.run(40, least_step=5)
    assert [message["Subject"][:9] for message in inbox.messages] == ["fundwatch", "【违规】单一公司证"]
    assert [(each["alert"]["id"], each["reason"]) for each in rig.failed()] == [
        ("a", "SMTP 554: the content is refused")
    ]


@pytest.mark.parametrize(
    ("unknown", "recipients", "reasons"),
    [
        ({TO[1]: "550 no"}, [TO[:1]], ["sent to all but desk@example.com (SMTP 550)"]),
        (dict.fromkeys(TO, "550 no"), [], ["SMTP 550: every address in `to` is refused"]),
        (dict.fromkeys(TO, "450 later"), [TO], []),
    ],
)
def test_a_refused_address_is_reported_and_the_others_get_one_copy(rig, inbox, unknown, recipients, reasons):
    inbox.unknown = unknown
    rig.publish(alert())
    rig.run(20, least_step=5)
    inbox.unknown = {}
    rig.run(20, least_step=5)
    assert (inbox.recipients, [each["reason"] for each in rig.failed()]) == (recipients, reasons)
