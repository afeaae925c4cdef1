"""TLS and credentials for each kind of client, and what a server's refusal means in plain words."""

import ssl
from pathlib import Path
from typing import Any

from streams.config.settings import Settings
from streams.errors import UserError


def librdkafka_options(settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {}
    if settings.kafka_uses_tls:
        kafka_context(settings)  # Names a bad file more clearly than librdkafka does.
        # The wheel's own OpenSSL does not know where this system keeps its authorities; Python's does.
        system = ssl.get_default_verify_paths()
        options |= {
            "security.protocol": "ssl",
            "ssl.endpoint.identification.algorithm": "https",
            "ssl.ca.location": settings.kafka_ca or system.cafile or system.capath,
            "ssl.certificate.location": settings.kafka_cert,
            "ssl.key.location": settings.kafka_key or settings.kafka_cert,
            "ssl.key.password": settings.kafka_key_password,
        }
    if settings.kafka_sasl:
        options |= {
            "security.protocol": "sasl_ssl" if settings.kafka_uses_tls else "sasl_plaintext",
            "sasl.mechanism": settings.kafka_sasl,
            "sasl.username": settings.kafka_user,
            "sasl.password": settings.kafka_password,
        }
    return {name: str(value) for name, value in options.items() if value is not None}


def faust_credentials(settings: Settings) -> Any:
    import faust  # It is slow to import, and only the service needs it.

    context = kafka_context(settings) if settings.kafka_uses_tls else None
    if settings.kafka_sasl:
        user, password = settings.kafka_user, settings.kafka_password
        return faust.SASLCredentials(
            username=user, password=password, mechanism=settings.kafka_sasl, ssl_context=context
        )
    return faust.SSLCredentials(context) if context else None


def redis_options(settings: Settings) -> dict[str, Any]:
    options: dict[str, Any] = {"username": settings.redis_user, "password": settings.redis_password}
    if settings.redis_uses_tls:
        _context("redis", settings.redis_ca, settings.redis_cert, settings.redis_key, None)
        files = {"ssl_ca_certs": settings.redis_ca, "ssl_certfile": settings.redis_cert}
        files["ssl_keyfile"] = settings.redis_key
        options |= {name: str(file) for name, file in files.items() if file}
        options |= {"ssl_cert_reqs": "required", "ssl_check_hostname": True}
    return {name: value for name, value in options.items() if value is not None}


def kafka_context(settings: Settings) -> ssl.SSLContext:
    return _context("kafka", settings.kafka_ca, settings.kafka_cert, settings.kafka_key, settings.kafka_key_password)


def tls_refusal(server: str, error: str) -> str | None:
    """Reads OpenSSL's words. `server` is kafka or redis, as in the names of the settings."""
    words = error.lower().replace("_", " ")
    if "certificate verify failed" in words:
        return (
            "has a certificate that is not trusted: it must be in date, name this host, "
            f"and be signed by the authority in {server}_ca"
        )
    if any(alert in words for alert in ("certificate required", "unknown ca", "bad certificate", "alert certificate")):
        return f"requires a client certificate that it trusts; check {server}_cert and {server}_key"
    return None


def _context(server: str, ca: Path | None, cert: Path | None, key: Path | None, password: str | None) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=ca)
    except OSError:
        raise UserError(f"{server}_ca: {ca} is not a readable PEM certificate") from None
    if cert is not None:
        try:
            # With no password at all, OpenSSL would prompt for one on the terminal.
            context.load_cert_chain(cert, key, password or "")
        except OSError:
            unlocked = "with the right kafka_key_password" if server == "kafka" else "not encrypted"
            raise UserError(
                f"{server}_cert and {server}_key must be a readable PEM certificate and its own key, {unlocked}"
            ) from None
    return context
