"""Times the browser on one large table, beside a plain DuckDB scan of the same file."""

import argparse
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable
from pathlib import Path

from benchmarks.engines import started
from benchmarks.measure import export, measure
from ingestgui.access.browse.browser import Browser
from ingestgui.access.browse.listing import Listing
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.model.view import Join, Order, View
from ingestgui.package.reader import open_package

VIEWS = {
    "as archived": View("t"),
    "filter on a number": View("t", (Condition("amount", Operator.GREATER, ("9900",)),)),
    "filter for one late row": View("t", (Condition("remark", Operator.CONTAINS, ("row 9999999",)),)),
    "search in all columns": View("t", search="NAME 77"),
    "sort by a number": View("t", sort=(Order("amount", descending=True),)),
    "sort by a text": View("t", sort=(Order("name"),)),
    "join": View("t", joins=(Join(("office",), "office"),)),
}
_TABLES = """
CREATE TABLE office (id INTEGER PRIMARY KEY, name TEXT);
INSERT INTO office SELECT n, 'Office ' || n FROM {offices};
CREATE TABLE t (id INTEGER PRIMARY KEY, office INTEGER REFERENCES office,
    amount REAL, day DATE, name TEXT, remark TEXT);
INSERT INTO t SELECT n, n % 1000 + 1, n * 7919 % 1000003 / 100.0, date('1990-01-01', (n % 9000) || ' days'),
    'Name ' || (n * 31337 % 999983), 'A remark, of some length, on row ' || n FROM {rows};
"""


def _seconds(work: Callable[[], object]) -> float:
    begun = time.perf_counter()
    work()
    return time.perf_counter() - begun


def _first_page(listing: Listing, preparing: threading.Thread) -> None:
    preparing.start()
    while not listing.known and preparing.is_alive():
        time.sleep(0.005)
    assert listing.page(0, 100, CancelToken(), 300).rows


def _timed(browser: Browser, view: View) -> tuple[float, float, float, int]:
    """As the window does it: the first page is fetched while the rest is being found."""
    listing, cancel = browser.listing(view), CancelToken()
    preparing = threading.Thread(target=listing.prepare, args=(unreported, cancel))
    first = _seconds(lambda: _first_page(listing, preparing))
    rest = _seconds(preparing.join)
    assert listing.complete
    jump = _seconds(lambda: listing.page(listing.known * 9 // 10, 100, cancel, 300))
    return first, first + rest, jump, listing.known


def _browse(package: Path, title: str) -> None:
    with Browser(open_package(package)) as browser:
        first, whole, *_ = _timed(browser, VIEWS[title])
        copying = _seconds(lambda: browser.speed_up(browser.listing(VIEWS[title]).shape.table, CancelToken()))
        print(first, whole, copying, *_timed(browser, VIEWS[title]))


def _scan(package: Path) -> None:
    import duckdb

    sql = "SELECT max(COLUMNS(*)) FROM read_csv(?, all_varchar = true)"
    print(_seconds(lambda: duckdb.execute(sql, [str(package / "data/tables/t.csv")]).fetchall()))


def _compare(package: Path, output: Path, titles: Iterable[str]) -> None:
    def run(part: str) -> tuple[list[float], float]:
        command = [sys.executable, "-m", "benchmarks.browse", "--package", str(package), "--part", part]
        megabytes = measure(command, output).megabytes
        return list(map(float, output.read_text().split())), megabytes

    (scan,), memory = run("scan")
    print(
        f"A DuckDB scan of {(package / 'data/tables/t.csv').stat().st_size / 1e6:.0f} MB: {scan:.2f} s, {memory:.0f} MB"
    )
    print("\n| view | rows | first page | all rows | copying | then first page | then all rows | jump | peak memory |")
    print("|---" * 9 + "|")
    for title in titles:
        (*seconds, jump, rows), memory = run(title)
        times = " | ".join(f"{own:.2f} s" for own in seconds)
        print(f"| {title} | {rows:,.0f} | {times} | {jump * 1000:.0f} ms | {memory:.0f} MB |", flush=True)


def build(folder: Path, rows: int) -> Path:
    with started("sqlite", folder) as engine:
        engine.run(_TABLES.format(offices=engine.numbers(1000), rows=engine.numbers(rows)))
        export(engine.url, folder, keep=True)
    return folder / "p"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--package", type=Path, help="one that `build` has made")
    parser.add_argument("--view", action="append", choices=VIEWS, help="only this one")
    parser.add_argument("--part", choices=["scan", *VIEWS], help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.part == "scan":
        _scan(options.package)
    elif options.part:
        _browse(options.package, options.part)
    else:
        with tempfile.TemporaryDirectory() as temporary:
            _compare(
                options.package or build(Path(temporary), options.rows), Path(temporary) / "out", options.view or VIEWS
            )


if __name__ == "__main__":
    main()
