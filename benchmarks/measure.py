"""Timing, memory and reporting that all benchmarks share."""

import importlib.util
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

SHARED = Path(__file__).resolve().parents[2] / "shared" / "data"


def shared(name: str) -> Path:
    """A file of the data kept beside the checkout; without it the benchmark is skipped."""
    path = SHARED / name
    if not path.exists():
        print(f"skipped: needs ../shared/data/{name}, which is not part of this repository")
        sys.exit(0)
    return path


def trial(name: str) -> ModuleType:
    """The throwaway code beside the checkout whose scores and times set the targets."""
    spec = importlib.util.spec_from_file_location(name, shared(f"../trials/{name}.py"))
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time in seconds: the run that other load disturbed least."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def run_program(program: str, *arguments: object) -> tuple[float, float, int]:
    """Run a whole command; return its wall seconds, peak memory in MB and exit status."""
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, "-m", program, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return time.perf_counter() - started, usage.ru_maxrss / 1024, process.returncode


def verdict(what: str, measured: str, target: str, met: bool) -> None:
    print(f"{'met   ' if met else 'MISSED'}  {what}: {measured} (target: {target})", flush=True)
