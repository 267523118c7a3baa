"""Settings for the whole test run."""

import pytest

pytest.register_assert_rewrite("tests.support")
