"""Times the star model of a generated shop: sales, which refer to customers in towns and to products in groups."""

import argparse
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.measure import export, ingestgui, measure

_NUMBERS = "WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {last})"
_TABLES = {
    "town (id INTEGER PRIMARY KEY, name TEXT)": (1000, "n, 'Town ' || n"),
    "kind (id INTEGER PRIMARY KEY, name TEXT)": (50, "n, 'Kind ' || n"),
    "product (id INTEGER PRIMARY KEY, name TEXT, kind_id INTEGER REFERENCES kind)": (5000, "n, hex(n), n % 50 + 1"),
    "customer (id INTEGER PRIMARY KEY, name TEXT, town_id INTEGER REFERENCES town)": (
        "{rows} / 10",
        "n, 'Customer, number ' || n, n % 1000 + 1",
    ),
    "sale (id INTEGER PRIMARY KEY, customer_id INTEGER REFERENCES customer, product_id INTEGER REFERENCES product, "
    "day DATE, cents INTEGER, remark TEXT)": (
        "{rows}",
        "n, n * 7919 % ({rows} / 10) + 1, nullif(n % 5010, 0), date(2450000 + n % 9000), n % 99999, hex(randomblob(9))",
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000, help="Sales. There is a customer for every ten.")
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        with closing(sqlite3.connect(folder / "shop.sqlite")) as database, database:
            for table, (last, values) in _TABLES.items():
                database.execute(f"CREATE TABLE {table}")
                insert = f"INSERT INTO {table.split()[0]} {_NUMBERS.format(last=last)} SELECT {values} FROM s"
                database.execute(insert.format(rows=rows))
        export(f"sqlite:///{folder / 'shop.sqlite'}", folder, keep=True)
        size = sum(path.stat().st_size for path in (folder / "p" / "data" / "tables").iterdir())
        result = measure(ingestgui("star", folder / "p", "--to", folder / "star"), folder / "out")
        print(f"{rows:,} sales, {size / 1e6:.0f} MB of CSV: {result.seconds:.0f} s, {result.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
