"""E-mail by SMTP: the messages of a chat room, as plain text."""

import ssl
from dataclasses import dataclass
from datetime import datetime
from email.message import EmailMessage
from email.utils import make_msgid
from urllib.parse import urlsplit

import aiohttp
import aiosmtplib

from processors.values.calendar import SHANGHAI
from streams.notify.failures import UNTRUSTED, ContentRefused, DeliveryFailed, PartlyRefused, Refused
from streams.notify.messages import inert
from streams.notify.receivers.base import Batch, trusting
from streams.notify.receivers.chat import Chat
from streams.wording import phrases

STARTTLS, IMPLICIT_TLS, NO_TLS = "smtp", "smtps", "smtp+plain"
_STEP_SECONDS = 30  # A server may scan a message before it answers, and giving up then would send it twice.
_TOO_LARGE = 552


@dataclass(frozen=True)
class Mail(Chat):
    sender: str = ""
    recipients: tuple[str, ...] = ()
    user: str | None = None

    type = "email"
    schemes = (STARTTLS, IMPLICIT_TLS, NO_TLS)
    spacing_seconds = 5.0

    @property
    def destination(self) -> object:
        return self.url, frozenset(self.recipients)

    def fits(self, text: str) -> bool:
        return len(text.encode()) <= 50_000

    async def send(self, session: aiohttp.ClientSession, batch: Batch, now: float) -> None:
        url = urlsplit(self.url)
        try:
            refused, _ = await aiosmtplib.send(
                self._message(batch, now),
                hostname=url.hostname,
                port=url.port,
                username=self.user,
                password=self.secret,
                use_tls=url.scheme == IMPLICIT_TLS,
                start_tls=url.scheme == STARTTLS,
                tls_context=trusting(self.authorities),
                timeout=_STEP_SECONDS,
            )
        except (aiosmtplib.SMTPException, OSError, ValueError) as error:
            failure = _failure(error)
        else:
            if not refused:
                return
            codes = ", ".join(f"{address} (SMTP {answer.code})" for address, answer in refused.items())
            failure = PartlyRefused(f"sent to all but {codes}")
        # Raised out here, it has no link to the client's error, which quotes the server.
        raise failure

    def _message(self, batch: Batch, now: float) -> EmailMessage:
        subject = batch.text.partition("\n")[0]
        if batch.form == "full" and len(batch.changes) == 1:
            subject += " · " + inert(phrases.fund(batch.changes[0].latest.fields(), self.language))
        message = EmailMessage()
        # `=?` starts an encoded word, which could spell a line break.
        message["Subject"] = subject.replace("=?", "=？")
        message["From"] = self.sender
        message["To"] = ", ".join(self.recipients)
        message["Date"] = datetime.fromtimestamp(now, SHANGHAI)
        message["Message-ID"] = make_msgid(domain=self.sender.partition("@")[2])
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(batch.text, cte="base64")
        return message


def _failure(error: Exception) -> DeliveryFailed:
    if isinstance(error, aiosmtplib.SMTPRecipientsRefused):
        error = min(error.recipients, key=lambda refusal: refusal.code)  # While one may heal, all are tried again.
    if isinstance(error, aiosmtplib.SMTPResponseException):
        return _refusal(error)
    if any(isinstance(each, ssl.SSLCertVerificationError) for each in (error, error.__cause__)):
        return DeliveryFailed(UNTRUSTED)
    if type(error) is aiosmtplib.SMTPException:
        return DeliveryFailed("the server does not offer STARTTLS, or a login by password; check `url` and `user`")
    return DeliveryFailed(f"no answer: {type(error).__name__}; check the port, and smtp:// against smtps://")


def _refusal(error: aiosmtplib.SMTPResponseException) -> DeliveryFailed:
    if error.code < 500:
        return DeliveryFailed(f"SMTP {error.code}")
    if isinstance(error, aiosmtplib.SMTPRecipientRefused):
        return Refused(f"SMTP {error.code}: every address in `to` is refused")
    if isinstance(error, aiosmtplib.SMTPDataError) or error.code == _TOO_LARGE:
        return ContentRefused(f"SMTP {error.code}: the content is refused")
    if isinstance(error, aiosmtplib.SMTPAuthenticationError):
        return Refused(f"SMTP {error.code}: wrong user or password")
    return Refused(f"SMTP {error.code}: the server takes no mail from this sender; check `from` and `user`")
