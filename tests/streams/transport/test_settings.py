"""Secrets from files, settings that belong together, and the topics that the settings give."""

from dataclasses import replace

import pytest
from confluent_kafka.admin import AdminClient, ConfigResource

from streams.config.settings import Settings, load_settings
from streams.errors import UserError
from streams.transport import kafka, topics
from streams.transport.cluster import Cluster


def test_secrets_come_from_files_and_the_environment_still_wins(tmp_path, monkeypatch):
    (tmp_path / "one").write_text(" one s3cret\r\n")
    (tmp_path / "two").write_text("two s3cret\n")
    config = tmp_path / "fundwatch.yaml"
    config.write_text(f"redis_password_file: {tmp_path}/one\nwebhook_secret: overridden\n")
    monkeypatch.setenv("FUNDWATCH_WEBHOOK_SECRET_FILE", str(tmp_path / "two"))
    found = load_settings(config)
    assert (found.redis_password, found.webhook_secret) == (" one s3cret", "two s3cret")
    assert "s3cret" not in repr(found)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("kafka_password_file: s3cret", "cannot read the file named by kafka_password_file"),
        ("token_file: /dev/null", "is empty"),
        ("token: s3cret\ntoken_file: /dev/null", "both set"),
        ("kafka_password: s3cret", "kafka_sasl must be set"),
        ("kafka_sasl: plain\nkafka_user: a", "kafka_password must be set"),
        ("kafka_sasl: GSSAPI", "SCRAM-SHA-256"),
        (f"redis_ca: {__file__}", "rediss://"),
        (f"kafka_ca: {__file__}\nkafka_tls: false", "kafka_tls is false"),
        ("redis: redis://user:12/s3cret@127.0.0.1", "percent-encoded"),
        ("redis: redis://:s3cret@127.0.0.1\nredis_password: s3cret", "keep one"),
        ("journal_retention_days: 0", "or forever"),
    ],
)
def test_a_mistake_is_named_without_the_secret(tmp_path, text, named):
    (tmp_path / "fundwatch.yaml").write_text(text)
    with pytest.raises(UserError, match=named) as raised:
        load_settings(tmp_path / "fundwatch.yaml")
    assert "s3cret" not in str(raised.value)


def test_topics_get_their_retention_and_a_short_journal_is_noticed(settings):
    short = replace(settings, journal_retention_days=7)
    kafka.ensure_topics(short)
    admin = AdminClient({"bootstrap.servers": settings.kafka})
    for topic, days in {"journal": 7, "alerts": 7, "rejected": 7, "trades": 14}.items():
        [answer] = admin.describe_configs([ConfigResource("topic", settings.topic(topic))]).values()
        assert answer.result()["retention.ms"].value == str(days * 86_400_000)
    assert Cluster(short).warnings() == []
    [warning] = Cluster(settings).warnings()
    assert "keeps records for 7 days" in warning


@pytest.mark.parametrize(("brokers", "copies", "in_sync"), [(1, 1, "1"), (2, 2, "1"), (3, 3, "2"), (9, 3, "2")])
def test_replication_follows_the_cluster(brokers, copies, in_sync):
    assert topics.replicas(Settings(), brokers) == copies
    assert topics.configuration(Settings(), "journal", copies)["min.insync.replicas"] == in_sync


def test_topics_that_could_take_no_write_are_not_created(settings):
    with pytest.raises(UserError, match="no write would succeed"):
        kafka.ensure_topics(replace(settings, replicas=1, min_insync_replicas=2))
