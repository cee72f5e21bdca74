"""The three engines as the benchmarks use them: a fresh database, and the engine's own client."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from tests.support.servers import Mariadb, Postgresql, program

ENGINES = ("postgresql", "mariadb", "sqlite")


@dataclass(frozen=True)
class Engine:
    name: str
    url: str
    client: list[str]

    def run(self, sql: str) -> None:
        subprocess.run(self.client, input=sql.encode(), check=True, stdout=subprocess.DEVNULL)

    def numbers(self, last: int) -> str:
        """A derived table with the column n = 1 … last."""
        if self.name == "postgresql":
            return f"generate_series(1::bigint, {last}) AS n"
        origin = (
            f"seq AS n FROM seq_1_to_{last}"
            if self.name == "mariadb"
            else f"value AS n FROM generate_series(1, {last})"
        )
        return f"(SELECT {origin}) AS numbers"

    def dump_command(self, select: str) -> list[str]:
        """The client's fastest way to write a result to standard output."""
        if self.name == "postgresql":
            return [*self.client, "-c", f"COPY ({select}) TO STDOUT (FORMAT csv, HEADER)"]
        if self.name == "mariadb":
            return [*self.client, "--quick", "--batch", "-e", select]
        return [self.client[0], "-csv", "-header", *self.client[1:], select]

    def dump_tool(self) -> list[str]:
        """The engine's own tool, writing the whole database to standard output from one snapshot."""
        if self.name == "postgresql":
            return [program("pg_dump"), self.client[-1]]
        if self.name == "mariadb":
            return [
                program("mariadb-dump", "mysqldump"),
                *self.client[1:],
                "--single-transaction",
                "--max-allowed-packet=512M",
            ]
        return [*self.client, ".dump"]


@contextmanager
def started(name: str, folder: Path, *, synced: bool = True) -> Iterator[Engine]:
    """Client and export both connect without TLS. Unless `synced`, MariaDB does not wait for the disk."""
    if name == "sqlite":
        yield Engine(name, str(folder / "bench.sqlite"), [program("sqlite3"), str(folder / "bench.sqlite")])
        return
    settings = ["innodb-buffer-pool-size=2G", *(() if synced else ("debug-no-sync", "innodb-flush-method=nosync"))]
    server = Postgresql("shared_buffers=1GB") if name == "postgresql" else Mariadb(*settings)
    try:
        first = "postgres" if name == "postgresql" else ""
        Engine(name, "", server.client(first)).run("CREATE DATABASE bench;")
        yield Engine(name, server.url("bench") + "?sslmode=disable", server.client("bench"))
    finally:
        server.stop()
