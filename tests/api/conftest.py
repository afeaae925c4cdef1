import json
import sys
import uuid
from dataclasses import replace
from types import SimpleNamespace

import pytest

pytest.register_assert_rewrite("tests.service.harness")

from streams.publishing import publish  # noqa: E402
from streams.settings import Settings  # noqa: E402
from tests.api.office import OPERATOR, TOKENS, opening_books  # noqa: E402
from tests.service.harness import Worker, eventually  # noqa: E402


@pytest.fixture(scope="package")
def service(broker, redis_url, tmp_path_factory):
    """`owner` holds the books and has no tokens. `guarded` has tokens, and no books of its own."""
    folder = tmp_path_factory.mktemp("api")
    (folder / "tokens.yaml").write_text(json.dumps(TOKENS))
    namespace = f"test-{uuid.uuid4().hex[:12]}"
    settings = Settings(kafka=broker, redis=redis_url, namespace=namespace, day_end="external", partitions=2)
    settings = replace(settings, checkpoint_seconds=0.2)  # so that a rebuild starts from a checkpoint
    desk = opening_books()
    publish(settings, desk.lines)
    with (folder / "log").open("wb") as log:
        owner = Worker(settings, ["monitor"], command=[sys.executable, "-m", "tests.api.buggy", "run"])
        guarded = Worker(replace(settings, token=OPERATOR, tokens=folder / "tokens.yaml"), ["sequencer"], log)
    try:
        guarded.ready()
        owner.ready()
        eventually(lambda: [(f["freshness"], bool(f["nav"])) for f in _funds(owner)], [("live", True)] * 3)
        yield SimpleNamespace(owner=owner, guarded=guarded, settings=settings, desk=desk, log=folder / "log")
    finally:
        owner.kill()
        guarded.kill()


def _funds(worker):
    return worker.get("/api/v1/funds")["funds"]
