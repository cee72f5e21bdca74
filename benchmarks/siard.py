"""Times the whole `ingestgui siard` process beside zipping the table's CSV file, in turns."""

import argparse
import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.engines import started
from benchmarks.export_speed import build
from benchmarks.measure import Measurement, export, heading, in_turns, ingestgui, measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=3_000_000)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary, started("sqlite", folder := Path(temporary)) as engine:
        build(engine, arguments.rows)
        export(engine.url, folder, keep=True)
        times = []

        def zipping() -> float:
            table = folder / "p/data/tables/record.csv"
            return measure(
                [sys.executable, "-m", "zipfile", "-c", f"{folder}/csv.zip", str(table)], folder / "out"
            ).seconds

        def writing() -> Measurement:
            (folder / "p.siard").unlink(missing_ok=True)
            result = measure(ingestgui("siard", folder / "p", "--to", folder / "p.siard"), folder / "out")
            times.append(result.seconds)
            return result

        heading("table", "zipping the CSV file", "ingestgui siard")
        in_turns(f"{arguments.rows:,} rows of 10 columns", zipping, writing, arguments.runs)
        rate = arguments.rows / statistics.median(times)
        print(f"\n{rate:,.0f} rows a second, with verifying the package and reading the file back")


if __name__ == "__main__":
    main()
