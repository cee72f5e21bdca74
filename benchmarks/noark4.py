"""Measures `ingestgui noark4` on a generated extraction. An argument replaces the number of journal entries."""

import os
import resource
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import ingestgui, measure
from tests.support.noark4 import PER_CASE, Archive


def main() -> None:
    entries = int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["INGESTGUI_HOME"] = temporary
        folder = Archive(entries // PER_CASE).write(Path(temporary) / "extraction")  # type: ignore[no-untyped-call]
        size = sum(path.stat().st_size for path in folder.glob("*.XML"))
        command = ingestgui("noark4", folder, "--json", "--report", Path(temporary) / "report.html")
        result = measure(command, Path(temporary) / "out")
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print("| journal entries | XML | time | CPU time | peak memory |\n|---|---|---|---|---|")
    times = f"{result.seconds:.0f} s | {used.ru_utime + used.ru_stime:.0f} s"
    print(f"| {entries:,} | {size / 1e9:.1f} GB | {times} | {result.megabytes:.0f} MB |")


if __name__ == "__main__":
    main()
