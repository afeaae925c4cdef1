"""Programs that pip does not install. `.ci/run` installs them; elsewhere a test that needs a missing one is skipped."""

import os
import shutil

import pytest


def system_program(name: str, *other_names: str) -> str:
    """The program's path. `name` is also its Debian package."""
    for candidate in (name, *other_names):
        if path := shutil.which(candidate):
            return path
    reason = f"{name} is not installed (on Debian: apt-get install {name})"
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(reason)
    pytest.skip(reason)
