"""Settings for the whole test run."""

import os

import pytest

# The tests fill the cores by themselves, and hundreds of them start a program.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

pytest.register_assert_rewrite("tests.support")
