"""Writes a package as a SIARD file: the command, and the second step of `export --siard`."""

import os
from pathlib import Path
from typing import Any

import click

from ingestgui.cli.package import author_option, folder_argument
from ingestgui.cli.terminal import cancellable, notice_line, out, showing_progress, tell
from ingestgui.language import byte_size
from ingestgui.log import log_path, logger
from ingestgui.model.errors import IngestError, InputError

_PATH = click.Path(path_type=Path)

siard_option = click.option(
    "--siard", "siard_file", metavar="FILE.siard", type=_PATH, help="Afterwards also write the package as SIARD 2.2."
)


@click.command()
@folder_argument
@click.option("--to", "target", metavar="FILE.siard", required=True, type=_PATH, help="A new file outside it.")
@click.option("--schema", metavar="FILE", type=_PATH, help="The official metadata.xsd, to validate against and embed.")
@click.option("--number-rows", is_flag=True, help="Give each table without a primary key one, which SIARD Suite needs.")
@author_option
def siard(folder: Path, target: Path, schema: Path | None, number_rows: bool, author: str) -> None:
    """Verify a package, and write it as a SIARD 2.2 file."""
    _write(folder, target, schema=schema, number_rows=number_rows, author=author)


def _write(folder: Path, target: Path, **options: Any) -> None:
    from ingestgui.siard.writer import write_siard  # not at the start of every export

    with showing_progress() as progress:
        written = cancellable(lambda cancel: write_siard(folder, target, progress=progress, cancel=cancel, **options))
    for notice in written.notices:
        tell(notice_line(notice))
    out(f"SIARD file written and read back: {written.path}")
    out(f"Tables: {written.tables:,}, rows: {written.rows:,}, size: {byte_size(written.size)}")


def check_before_export(target: Path, package: Path) -> None:
    from ingestgui.siard.writer import check_target

    check_target(target)
    if Path(os.path.realpath(target)).is_relative_to(os.path.realpath(package)):
        raise InputError(f"{target} would lie inside the package. Choose a place outside it.")


def write_after_export(target: Path, package: Path) -> None:
    both = (
        f"The package is complete, but the SIARD file was not written. To try again: ingestgui siard {package} --to …"
    )
    try:
        _write(package, target, verified=True)
    except IngestError as error:
        error.message += f"\n{both}"
        raise
    except Exception as error:
        logger.exception("Unexpected error")
        raise IngestError(f"something unexpected went wrong. The details are in {log_path()}\n{both}") from error
