"""Times `pack`, `unpack` and `holdings` on a package of 1 GB."""

import argparse
import os
import shutil
import statistics
import tempfile
from pathlib import Path

from benchmarks.engines import started
from benchmarks.measure import Measurement, export, ingestgui, measure


def _cells(results: list[Measurement]) -> str:
    seconds = statistics.median(own.seconds for own in results)
    return f"{seconds:.1f} s | {max(own.megabytes for own in results):.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--megabytes", type=int, default=1000)
    options = parser.parse_args()
    os.environ["INGESTGUI_PASSPHRASE"] = "only for this measurement"
    with tempfile.TemporaryDirectory() as temporary, started("sqlite", folder := Path(temporary)) as engine:

        def timed(*arguments: object) -> Measurement:
            return measure(ingestgui(*arguments), folder / "out")

        numbers = engine.numbers(options.megabytes * 1000)
        engine.run(f"CREATE TABLE t AS SELECT n, printf('%.*c', 992, 'x') AS v FROM {numbers};")
        export(engine.url, folder, keep=True)
        timed("key-pair", "--to", key := folder / "key")
        ways = {
            "none": ([], []),
            "public key": (["--recipient", f"{key}.pub"], ["--key", key]),
            "passphrase": (["--passphrase"], []),
        }
        print("| encryption | `pack` | peak memory | `unpack` | peak memory |\n|---|---|---|---|---|")
        for title, (locking, unlocking) in ways.items():
            packing, unpacking = [], []
            for _ in range(options.runs):
                packing.append(timed("pack", folder / "p", "--to", folder / "file", *locking))
                unpacking.append(timed("unpack", folder / "file", "--to", folder / "q", *unlocking))
                (folder / "file").unlink()
                shutil.rmtree(folder / "q")
            print(f"| {title} | {_cells(packing)} | {_cells(unpacking)} |", flush=True)
        print(f"holdings | {_cells([timed('holdings', folder) for _ in range(options.runs)])}")


if __name__ == "__main__":
    main()
