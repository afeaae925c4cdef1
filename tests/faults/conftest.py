import pytest

pytest.register_assert_rewrite("tests.streams.service.harness", "tests.faults.campaign", "tests.faults.verdict")
