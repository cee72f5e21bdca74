"""Times query, search, record and saving as whole commands, beside a plain DuckDB process on the same file."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.browse import build
from benchmarks.measure import Measurement, heading, in_turns, ingestgui, measure

_SUM = "SELECT office, sum(amount) FROM t GROUP BY office"
_PLAIN = "import duckdb, sys; t = duckdb.read_csv(sys.argv[1]); duckdb.sql(sys.argv[2]).fetchall()"


def _compare(package: Path, folder: Path, runs: int) -> None:
    def plain(sql: str) -> float:
        return measure([sys.executable, "-c", _PLAIN, str(package / "data/tables/t.csv"), sql], folder / "out").seconds

    def row(title: str, sql: str, *arguments: object, extension: str = "") -> None:
        def ours() -> Measurement:
            target = folder / f"result{extension}"
            target.unlink(missing_ok=True)
            to = ("--to", target) if extension else ()
            return measure(ingestgui(arguments[0], package, *arguments[1:], *to), folder / "out")

        in_turns(title, lambda: plain(sql), ours, runs)

    copy = f"COPY (FROM t) TO '{folder}/plain"
    heading("command", "plain DuckDB", "ingestgui")
    row("sum by group", _SUM, "query", _SUM)
    row("search", "SELECT count(COLUMNS(*)::VARCHAR ILIKE '%name 77%' OR NULL) FROM t", "search", "name 77")
    row("record", "FROM t WHERE office = 7", "record", "--table", "office", "--key", "7", extension=".html")
    for extension in (".csv", ".parquet"):
        row(f"all rows as {extension}", f"{copy}{extension}'; SELECT 1", "query", "FROM t", extension=extension)
    row(
        "all rows as .xlsx (DuckDB: .csv)", f"{copy}.csv'; SELECT 1", "query", "FROM t LIMIT 1000000", extension=".xlsx"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        _compare(build(Path(temporary), options.rows), Path(temporary), options.runs)


if __name__ == "__main__":
    main()
