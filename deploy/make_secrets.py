"""Fills a folder with random secrets for the Compose stack. Any that exists is left alone."""

import secrets
import sys
from pathlib import Path


def keep(file: Path, text: str) -> str:
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        draft = file.with_suffix(".new")
        draft.write_text(text + "\n")
        # Each container has its own user. A secret is kept apart by being mounted only where it is needed.
        draft.chmod(0o644)
        draft.rename(file)
    return file.read_text().strip()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    keep(folder / "service/token", secrets.token_hex(24))
    keep(folder / "grafana/password", secrets.token_hex(16))
    scraper = keep(folder / "prometheus/token", secrets.token_hex(24))
    keep(folder / "service/tokens.yaml", f"- {{name: prometheus, rights: read, token: {scraper}}}")
    password = keep(folder / "postgres/password", secrets.token_hex(24))
    keep(folder / "service/archive", f"postgresql://fundwatch:{password}@postgres:5432/fundwatch")
