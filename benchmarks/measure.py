"""Times whole processes."""

import compileall
import hashlib
import os
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import psutil


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: float
    """The sum of the peaks of resident memory of the process and of its children."""


def _watch_children(pid: int, peaks: dict[int, int], ended: threading.Event) -> None:
    while not ended.wait(0.25):
        with suppress(psutil.Error):
            for child in psutil.Process(pid).children(recursive=True):
                peaks[child.pid] = max(peaks.get(child.pid, 0), child.memory_info().rss)


def measure(command: list[str], output: Path) -> Measurement:
    os.sync()  # no run pays for the writes of the one before
    peaks: dict[int, int] = {}
    ended = threading.Event()
    with output.open("wb") as file:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=file, stderr=subprocess.PIPE)
        threading.Thread(target=_watch_children, args=(process.pid, peaks, ended), daemon=True).start()
        assert process.stderr
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    ended.set()
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{command[0]} failed: {messages.decode(errors='replace')}")
    own = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measurement(seconds, (own + sum(peaks.values())) / 1e6)


def client_and_checksum(command: list[str], folder: Path) -> float:
    output = folder / "client.out"
    seconds = measure(command, output).seconds
    started = time.perf_counter()
    with output.open("rb") as file:
        hashlib.file_digest(file, "sha256")
    seconds += time.perf_counter() - started
    output.unlink()
    return seconds


@cache
def _compile() -> None:
    """As an installation does. Under PYTHONDONTWRITEBYTECODE, each run would else compile the checkout anew."""
    compileall.compile_dir(Path(__file__).parents[1] / "ingestgui", quiet=1)


def ingestgui(*arguments: object) -> list[str]:
    _compile()
    return [sys.executable, "-m", "ingestgui", *map(str, arguments)]


def export(url: str, folder: Path, *, keep: bool = False) -> Measurement:
    """Every table, into `folder / "p"`."""
    os.environ["INGESTGUI_HOME"] = str(folder)
    options = ["--source", url, "--provenance", "Benchmark", "--content", "Generated rows"]
    result = measure(ingestgui("export", *options, "--to", folder / "p"), folder / "out")
    if not keep:
        shutil.rmtree(folder / "p")
    return result


def in_turns(title: str, theirs: Callable[[], float], ours: Callable[[], Measurement], runs: int) -> None:
    """Prints a table's row with the two medians, their ratio and our peak memory."""
    theirs()  # warms the caches
    pairs = [(theirs(), ours()) for _ in range(runs)]
    other = statistics.median(seconds for seconds, _ in pairs)
    own = statistics.median(result.seconds for _, result in pairs)
    memory = max(result.megabytes for _, result in pairs)
    print(f"| {title} | {other:.2f} s | {own:.2f} s | {own / other:.2f} | {memory:.0f} MB |", flush=True)


def heading(first: str, theirs: str, ours: str) -> None:
    print(f"| {first} | {theirs} | {ours} | ratio | peak memory |\n|---|---|---|---|---|")
