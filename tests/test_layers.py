"""Imports run one way only."""

import ast

import pytest

from tests.support import ROOT

PEERS = ("statsmodels", "lmfit", "mpmath", "tests", "benchmarks")
PROGRAMS = ("glid", "minsys")
SCREEN = ("graduation.terminal", "click", "rich", "prompt_toolkit", "plotext", "matplotlib")
FILES = ("graduation.tables", "pathlib", "os", "io", "sys")


def barred(path):
    match path.parts:
        case ("glid", *_):
            return ("minsys",)
        case ("minsys", *_):
            return ("glid",)
        case ("graduation", "terminal", *_):
            return PROGRAMS
        case ("graduation", "tables", *_):
            return PROGRAMS + SCREEN
    return PROGRAMS + SCREEN + FILES


def imports(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "a relative import would escape this check"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", ["glid", "minsys", "graduation"])
def test_no_module_imports_against_the_flow(package):
    paths = [path.relative_to(ROOT) for path in (ROOT / package).rglob("*.py")]
    faults = [
        f"{path} imports {name}"
        for path in paths
        for name in imports(ast.parse((ROOT / path).read_text()))
        if any(f"{name}.".startswith(f"{prefix}.") for prefix in barred(path) + PEERS)
    ]
    assert paths
    assert not faults
