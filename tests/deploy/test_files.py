import runpy
import subprocess

import yaml

from tests.places import ROOT
from tests.programs import system_program


def run(program, *arguments):
    done = subprocess.run([system_program(program), *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_dashboards_are_current():
    generator = runpy.run_path(str(ROOT / "deploy/grafana/generate.py"))
    committed = {file.name: file.read_text() for file in generator["FOLDER"].iterdir()}
    assert committed == generator["files"](), "run python deploy/grafana/generate.py"


def test_every_rule_fires_when_it_should():
    run("promtool", "check", "config", "--syntax-only", "deploy/prometheus/prometheus.yml")
    run("promtool", "test", "rules", "tests/deploy/rules.test.yml")
    (group,) = yaml.safe_load((ROOT / "deploy/prometheus/rules.yml").read_text())["groups"]
    tried = (ROOT / "tests/deploy/rules.test.yml").read_text()
    assert [rule["alert"] for rule in group["rules"] if f'"{rule["alert"]}"' not in tried] == []


def test_compose_accepts_the_file_with_no_set_up():
    services = yaml.safe_load(run("docker-compose", "--profile", "demo", "config"))["services"]
    assert "ports" not in services["monitor"]  # or it could not scale
    for service in services.values():
        assert service["image"].partition(":")[2] not in ("", "latest")
        assert all("127.0.0.1" in str(port) for port in service.get("ports", []))
        assert "healthcheck" in service or service["image"] == "fundwatch:local"
