"""Measures `ingestgui export` from generated SIARD files."""

import os
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from benchmarks.measure import export

ROWS, LOBS = 500_000, 20_000


def write(archive: zipfile.ZipFile, types: list[str], rows: Iterable[str]) -> None:
    """One table, whose first column is its primary key."""
    count = 0
    with archive.open("content/s/t/t.xml", "w") as file:
        file.write(b"<table>")
        for row in rows:
            file.write(f"<row>{row}</row>\n".encode())
            count += 1
        file.write(b"</table>")
    columns = "".join(f"<column><name>v{at}</name><type>{own}</type></column>" for at, own in enumerate(types))
    archive.writestr(
        "header/metadata.xml",
        '<siardArchive version="2.2"><schemas><schema><name>s</name><folder>s</folder><tables><table><name>t</name>'
        f"<folder>t</folder><columns>{columns}</columns><primaryKey><column>v0</column></primaryKey>"
        f"<rows>{count}</rows></table></tables></schema></schemas></siardArchive>",
    )


def many_rows(archive: zipfile.ZipFile) -> None:
    rows = (
        f"<c1>{n}</c1><c2>Client {n}</c2><c3>{n}.25</c3><c4>2001-02-03T04:05:06Z</c4><c5>true</c5>" for n in range(ROWS)
    )
    write(archive, ["INTEGER", "VARCHAR(40)", "DECIMAL(12,2)", "TIMESTAMP", "BOOLEAN"], rows)


def _with_files(archive: zipfile.ZipFile, count: int, pieces: int, size: int) -> Iterator[str]:
    for n in range(count):
        with archive.open(name := f"content/s/t/lob2/record{n}.bin", "w") as file:
            for _ in range(pieces):
                file.write(os.urandom(size))
        yield f'<c1>{n}</c1><c2 file="{name}" length="{pieces * size}"/>'


def many_lobs(archive: zipfile.ZipFile) -> None:
    write(archive, ["INTEGER", "BLOB"], list(_with_files(archive, LOBS, 1, 100)))


def large_lob(archive: zipfile.ZipFile) -> None:
    write(archive, ["INTEGER", "BLOB"], list(_with_files(archive, 1, 200, 1_000_000)))


def main() -> None:
    cases = {
        f"{ROWS:,} rows of five columns": many_rows,
        f"{LOBS:,} large objects of 100 bytes": many_lobs,
        "one large object of 200 MB": large_lob,
    }
    print("| one table with a primary key | time | peak memory |\n|---|---|---|")
    for title, fill in cases.items():
        with tempfile.TemporaryDirectory() as temporary:
            path = Path(temporary) / "made.siard"
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                fill(archive)
            result = export(str(path), Path(temporary))
        print(f"| {title} | {result.seconds:.0f} s | {result.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
