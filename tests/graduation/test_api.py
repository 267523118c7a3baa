"""The public API is what the manual says it is."""

import re

import graduation
from tests.support import ROOT


def test_the_manual_names_every_public_name_and_no_other():
    tables = "\n".join(re.findall(r"^\|.*", (ROOT / "docs/python-api.md").read_text(), re.M))
    assert set(re.findall(r"`(\w+)`", tables)) == set(graduation.__all__)
    assert all(getattr(graduation, name).__doc__ for name in graduation.__all__)
