"""The window on 5,000 tables of 20 columns: python -m benchmarks.window"""

import argparse
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil

from benchmarks.engines import ENGINES, Engine, started

Figures = dict[str, dict[str, float]]
COLUMNS = 20
_LIMIT, _LISTED = 0.1, 6
_MODULE, _SHARED = 50, 20
_WORDS = "name status amount created changed note code kind number city street year office text flag valid"
_TYPES = ("INTEGER", "BIGINT", "DATE", "TEXT", "DECIMAL(12,2)", "SMALLINT", "CHAR(2)", "VARCHAR(40)", "VARCHAR(200)")


def table_name(number: int) -> str:
    return f"m{number // _MODULE:03d}_t{number:04d}"


def statements(tables: int) -> Iterator[str]:
    """Modules of 50 tables, with about one foreign key a table: within its module, or to one of 20 shared tables.

    Half of the columns have names that recur, as "created" does; the others have their table's prefix.
    """
    chance = random.Random(1)
    for number in range(tables):
        first = number - number % _MODULE
        parents = [chance.randrange(first, number)] if number > first and chance.random() < 0.7 else []
        parents += [chance.randrange(_SHARED)] if number >= _SHARED and chance.random() < 0.3 else []
        columns = ["id INTEGER PRIMARY KEY", *(f"ref{place}_id INTEGER" for place in range(len(parents)))]
        while len(columns) < COLUMNS:
            prefix = f"t{number}_" if len(columns) % 2 else ""
            required = " NOT NULL DEFAULT '0'" if (kind := chance.choice(_TYPES)) in ("SMALLINT", "CHAR(2)") else ""
            columns.append(f"{prefix}{chance.choice(_WORDS.split())}_{len(columns)} {kind}{required}")
        keys = [f"FOREIGN KEY (ref{place}_id) REFERENCES {table_name(own)} (id)" for place, own in enumerate(parents)]
        yield f"CREATE TABLE {table_name(number)} ({', '.join(columns + keys)});"


def build(engine: Engine, tables: int) -> None:
    every = list(statements(tables))
    for start in range(0, tables, 250):  # PostgreSQL has locks for only so many tables in one transaction
        engine.run("\n".join(["BEGIN;", *every[start : start + 250], "COMMIT;"]))
    engine.run(f"INSERT INTO {table_name(0)} (id) SELECT n FROM {engine.numbers(500)};")
    if engine.name == "postgresql":
        engine.run("ANALYZE pg_class, pg_attribute, pg_attrdef, pg_constraint, pg_type;")  # as autovacuum soon would


def drive(url: str, *options: str) -> Figures:
    """In a new process, which has not yet loaded any driver."""
    with tempfile.TemporaryDirectory() as home:
        surroundings = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "INGESTGUI_HOME": home}
        command = [sys.executable, "-m", "benchmarks.window_actions", url, *options]
        result = subprocess.run(command, env=surroundings, check=True, stdout=subprocess.PIPE)
    figures: Figures = json.loads(result.stdout)
    return figures


def measure(url: str, tours: int, connections: int) -> Figures:
    """Medians of each action, over the runs that came to it."""
    runs = [drive(url) for _ in range(tours)] + [drive(url, "--connect-only") for _ in range(connections - tours)]
    return {
        action: {name: statistics.median(run[action][name] for run in runs if action in run) for name in figures}
        for action, figures in runs[0].items()
    }


def report(sources: dict[str, Figures], every: bool) -> None:
    def line(title: str, cell: Callable[[Figures], str]) -> None:
        print(f"| {' | '.join([title, *map(cell, sources.values())])} |")

    def worst(action: str) -> float:
        return max(own[action]["gap"] for own in sources.values())

    def block(action: str, own: Figures) -> str:
        return f"{own[action]['gap'] * 1000:.0f} ms ({own[action]['gap_cpu'] * 1000:.0f})"

    actions = list(next(iter(sources.values())))
    slowest = sorted(actions, key=worst, reverse=True)
    count = max(_LISTED, sum(worst(action) >= _LIMIT for action in actions))
    print(f"| | {' | '.join(sources)} |\n|{'---|' * (len(sources) + 1)}")
    line("usable after Connect", lambda own: f"{own['connecting']['usable']:.2f} s")
    line(
        f"actions that block for {_LIMIT * 1000:.0f} ms or more",
        lambda own: f"{sum(figures['gap'] >= _LIMIT for figures in own.values())} of {len(own)}",
    )
    for action in actions if every else slowest[:count]:
        line(action, partial(block, action))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=5000)
    parser.add_argument("--runs", type=int, default=1, help="how often to go through all actions")
    parser.add_argument("--connections", type=int, default=3, help="how often at least to connect")
    parser.add_argument("--engine", choices=ENGINES, action="append")
    parser.add_argument("--source", action="append", help="a database that this benchmark's `build` has filled")
    parser.add_argument("--all", action="store_true", help="list every action, not only the slowest")
    arguments = parser.parse_args()
    start = time.monotonic()
    with ExitStack() as stack:
        urls = {url: url for url in arguments.source or ()}
        if not urls:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            engines = [stack.enter_context(started(name, folder, synced=False)) for name in arguments.engine or ENGINES]
            with ThreadPoolExecutor() as builders:
                list(builders.map(partial(build, tables=arguments.tables), engines))
            urls = {engine.name: engine.url for engine in engines}
        built = time.monotonic()
        sources = {name: measure(url, arguments.runs, arguments.connections) for name, url in urls.items()}
    print(
        f"{arguments.tables:,} tables of {COLUMNS} columns, built in {built - start:.0f} s and measured in "
        f"{time.monotonic() - built:.0f} s, at a load of {psutil.getloadavg()[0]:.1f} on {os.cpu_count()} cores\n"
    )
    report(sources, arguments.all)


if __name__ == "__main__":
    main()
