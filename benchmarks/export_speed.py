"""Times the whole `ingestgui export` process beside each engine's own client plus SHA-256, in turns."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.engines import ENGINES, Engine, started
from benchmarks.measure import client_and_checksum, export, heading, in_turns

_COLUMNS = """
    id INTEGER PRIMARY KEY, client_id BIGINT NOT NULL, amount DECIMAL(12,2), ratio DOUBLE PRECISION, opened_on DATE,
    changed_at {timestamp}, closed BOOLEAN, code VARCHAR(12), name VARCHAR(60), remark TEXT
"""
# A tenth of the remarks needs quotes and a seventh is NULL; every name has an accent.
_VALUES = """
    n, n * 7919 % 1000003, n % 100000 / 100.0, n / {seven}, {day}, {moment}, n % 3 = 0, 'K-' || (n % 9973),
    'Mustermüller ' || (n * 31 % 50021),
    CASE WHEN n % 7 = 0 THEN NULL WHEN n % 10 = 0 THEN 'Said "yes", then left; see file ' || n
         ELSE 'Routine entry without anything of note in file ' || n END
"""


def build(engine: Engine, rows: int) -> None:
    if engine.name == "postgresql":
        values = _VALUES.format(
            seven="7::float8",
            day="DATE '1990-01-01' + (n % 12000)::int",
            moment="TIMESTAMP '2000-01-01' + n * INTERVAL '97 seconds'",
        )
        before, origin, after = "", f"generate_series(1::bigint, {rows}) AS n", "VACUUM ANALYZE record; CHECKPOINT;"
    elif engine.name == "mariadb":
        values = _VALUES.format(
            seven="7e0", day="'1990-01-01' + INTERVAL n % 12000 DAY", moment="'2000-01-01' + INTERVAL n * 97 SECOND"
        )
        before = "SET sql_mode = 'PIPES_AS_CONCAT';"
        origin, after = f"(SELECT seq AS n FROM seq_1_to_{rows}) AS numbers", "ANALYZE TABLE record;"
    else:
        values = _VALUES.format(
            seven="7.0", day="date(2447892.5 + n % 12000)", moment="datetime(946684800 + n * 97, 'unixepoch')"
        )
        before, origin, after = "", f"(SELECT value AS n FROM generate_series(1, {rows}))", ""
    columns = _COLUMNS.format(timestamp="TIMESTAMP" if engine.name == "postgresql" else "DATETIME")
    engine.run(f"{before} CREATE TABLE record ({columns}); INSERT INTO record SELECT {values} FROM {origin}; {after}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=3_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--engine", choices=ENGINES, action="append")
    arguments = parser.parse_args()
    print(f"{arguments.rows:,} rows of 10 columns; medians of {arguments.runs} runs\n")
    heading("engine", "client + SHA-256", "ingestgui export")
    for name in arguments.engine or ENGINES:
        with tempfile.TemporaryDirectory() as temporary, started(name, Path(temporary)) as engine:
            build(engine, arguments.rows)
            dump, folder = engine.dump_command("SELECT * FROM record ORDER BY id"), Path(temporary)
            in_turns(
                name, partial(client_and_checksum, dump, folder), partial(export, engine.url, folder), arguments.runs
            )


if __name__ == "__main__":
    main()
