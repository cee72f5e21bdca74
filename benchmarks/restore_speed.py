"""Times the whole `ingestgui restore` process beside each engine's own client loading the engine's own dump."""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from benchmarks.engines import ENGINES, Engine, started
from benchmarks.export_speed import build
from benchmarks.measure import Measurement, export, heading, in_turns, ingestgui, measure


def _empty(source: Engine, folder: Path) -> Engine:
    if source.name == "sqlite":
        (file := folder / "restored.sqlite").unlink(missing_ok=True)
        return replace(source, url=str(file), client=[source.client[0], str(file)])
    source.run("DROP DATABASE IF EXISTS restored; CREATE DATABASE restored;")
    client = [*source.client[:-1], source.client[-1].replace("bench", "restored")]
    return replace(source, url=source.url.replace("bench", "restored"), client=client)


def _load_dump(source: Engine, folder: Path) -> float:
    target = _empty(source, folder)
    with (folder / "dump").open("rb") as dump:
        began = time.perf_counter()
        subprocess.run(target.client, stdin=dump, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - began


def _restore(source: Engine, folder: Path) -> Measurement:
    return measure(ingestgui("restore", folder / "p", "--to", _empty(source, folder).url), folder / "out")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--engine", choices=ENGINES, action="append")
    arguments = parser.parse_args()
    print(f"{arguments.rows:,} rows of 10 columns; medians of {arguments.runs} runs\n")
    heading("engine", "client loading a dump", "ingestgui restore")
    for name in arguments.engine or ENGINES:
        with tempfile.TemporaryDirectory() as temporary, started(name, folder := Path(temporary)) as engine:
            build(engine, arguments.rows)
            measure(engine.dump_tool(), folder / "dump")
            export(engine.url, folder, keep=True)
            in_turns(name, partial(_load_dump, engine, folder), partial(_restore, engine, folder), arguments.runs)


if __name__ == "__main__":
    main()
