import pytest

pytest.register_assert_rewrite("tests.service.harness", "tests.faults.campaign", "tests.faults.verdict")
