"""Times row checksums, increments, merging and comparing beside a plain export of the same table."""

import argparse
import shutil
import tempfile
from pathlib import Path

from benchmarks.engines import started
from benchmarks.export_speed import build
from benchmarks.measure import Measurement, export, ingestgui, measure

_CHANGE = """
    UPDATE record SET name = name || '!' WHERE id % 100 = {step};
    DELETE FROM record WHERE id % 1000 = 50 + {step};
    INSERT INTO record (id, client_id) SELECT -{step} * 100000000 - n, 0 FROM generate_series(1, {added}) AS n;
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--no-key", action="store_true", help="Drop the table's primary key.")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary, started("postgresql", Path(temporary)) as engine:
        folder = Path(temporary)
        build(engine, arguments.rows)
        if arguments.no_key:
            engine.run("ALTER TABLE record DROP CONSTRAINT record_pkey")
        plain = export(engine.url, folder, keep=True)
        print(f"{arguments.rows:,} rows\n\n| | time | beside a plain export | peak memory |\n|---|---|---|---|")

        def show(title: str, result: Measurement) -> None:
            ratio = result.seconds / plain.seconds
            print(f"| {title} | {result.seconds:.0f} s | {ratio:.1f} | {result.megabytes:.0f} MB |", flush=True)

        def run(title: str, *command: object) -> None:
            show(title, measure(ingestgui(*command), folder / "out"))

        show("plain export", plain)
        exporting = ("export", "--source", engine.url, "--provenance", "Benchmark", "--content", "Generated rows")
        run("with row checksums", *exporting, "--row-checksums", "--to", folder / "rows")
        shutil.rmtree(folder / "rows")
        chain = [folder / "p"]
        for step, title in enumerate(("increment to a full package", "increment to an increment"), 1):
            engine.run(_CHANGE.format(step=step, added=arguments.rows // 1000))
            run(title, *exporting, "--since", chain[-1], "--to", folder / str(step))
            chain.append(folder / str(step))
        run("merging the three", "merge", *chain, "--to", folder / "merged")
        run("comparing the first with the merged one", "diff", chain[0], folder / "merged")


if __name__ == "__main__":
    main()
