import json
import ssl
import subprocess
from contextlib import closing

import pytest
from click.testing import CliRunner

from streams.cli import main
from tests.streams.notify.rig import Rig


@pytest.fixture
def rig(settings):
    with closing(Rig(settings)) as made:
        yield made


@pytest.fixture(scope="package")
def authority(tmp_path_factory):
    """A certificate for 127.0.0.1 that signs itself. Its key is beside it."""
    folder = tmp_path_factory.mktemp("authority")
    words = "req -x509 -days 2 -subj /CN=test -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout ca.key"
    words += " -out ca.pem -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True)
    return folder / "ca.pem"


@pytest.fixture(scope="package")
def tls(authority):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(authority, authority.with_suffix(".key"))
    return context


@pytest.fixture
def try_out(tmp_path):
    """Runs `fundwatch notify test` on one receiver, and gives what it printed."""

    def run(receiver, **variables):
        (file := tmp_path / "receivers.yaml").write_text(json.dumps({"receivers": {"room": receiver}}, default=str))
        result = CliRunner().invoke(main, ["notify", "test", "--receivers", str(file)], env=variables)
        assert (result.exit_code == 0) == (result.output == "room: delivered\n"), result.output
        return result.output

    return run
