"""Times writing the disposal script for one large table, and running it with the engine's client."""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.engines import started
from benchmarks.export_speed import build
from benchmarks.measure import export, ingestgui, measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--engine", action="append", choices=(engines := ("postgresql", "mariadb", "sqlite")))
    arguments = parser.parse_args()
    print("| engine | writing | peak memory | script | running it |\n|---|---|---|---|---|")
    for name in arguments.engine or engines:
        with tempfile.TemporaryDirectory() as temporary, started(name, folder := Path(temporary)) as engine:
            build(engine, arguments.rows)
            export(engine.url, folder, keep=True)
            script = folder / "disposal.sql"
            written = measure(ingestgui("disposal", folder / "p", "--to", script), folder / "out")
            began = time.monotonic()
            with script.open("rb") as file:
                said = subprocess.run(engine.client, stdin=file, capture_output=True, check=True).stdout
            assert f"DONE. Rows deleted: {arguments.rows:,}".encode() in said
            figures = f"{written.seconds:.0f} s | {written.megabytes:.0f} MB | {script.stat().st_size / 1e6:.0f} MB"
            print(f"| {name} | {figures} | {time.monotonic() - began:.0f} s |", flush=True)


if __name__ == "__main__":
    main()
