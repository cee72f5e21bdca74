"""Printing, progress, prompts and Ctrl+C. Results go to standard output, everything else to standard error."""

import json
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import TypeVar

import click

from ingestgui import passwords
from ingestgui.model.address import parse_address
from ingestgui.model.errors import Cause, SourceError, disk_errors
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.package import wording
from ingestgui.package.records import Omission

T = TypeVar("T")
_LEVELS = {Level.INFO: "Note", Level.WARNING: "Warning", Level.FAILURE: "Will fail"}

keyring_option = click.option(
    "--keyring",
    "use_keyring",
    is_flag=True,
    help="Take the password from the system keyring, or ask and keep it there.",
)


def printable(text: str) -> str:
    """Text from a database or a foreign package must not steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", lambda found: ascii(found[0])[1:-1], text)


def out(text: str = "") -> None:
    click.echo(printable(text))


def out_bytes(data: bytes) -> None:
    """A file or a pipe gets the exact bytes; a terminal gets no control characters."""
    stream = sys.stdout.buffer
    try:
        stream.write(printable(data.decode()).encode() if stream.isatty() else data)
        stream.flush()
    except BrokenPipeError:
        raise
    except OSError:
        with disk_errors("Standard output"):
            raise


def tell(text: str) -> None:
    click.echo(printable(text), err=True)


def out_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2))


def out_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = [[printable(" ".join(str(cell).splitlines())) for cell in row] for row in (header, *rows)]
    widths = [min(48, max(map(len, column))) for column in zip(*lines, strict=True)]
    for line in lines:
        out("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def notice_line(notice: Notice) -> str:
    return f"{_LEVELS[notice.level]}: {notice.table + ': ' if notice.table else ''}{notice.text}"


def omission_line(omission: Omission) -> str:
    reason = f": {omission.reason}" if omission.reason else ""
    return f"Left out: {wording.subject(omission)} ({wording.omitted(omission)}){reason}"


def cancellable(work: Callable[[CancelToken], T]) -> T:
    """Run work beside the main thread, which stays free to turn Ctrl+C into a clean stop."""
    cancel = CancelToken()
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, cancel)
        while not future.done():
            try:
                wait([future], 0.2)
            except KeyboardInterrupt:
                cancel.cancel()
    return future.result()


def with_password(url: str, use_keyring: bool, work: Callable[[str | None], T]) -> T:
    """Ask for a password only if the server turns out to want one."""
    address, typed = parse_address(url)
    password = typed if typed is not None else passwords.from_environment()
    if use_keyring and password is None and not address.path:
        password = passwords.from_keyring(address)
    try:
        result = work(password)
    except SourceError as error:
        if error.cause is not Cause.LOGIN:
            raise
        if not sys.stdin.isatty():
            if password is None:
                tell("No password was given. Set INGESTGUI_PASSWORD, or run this in a terminal to be asked.")
            raise
        password = click.prompt(f"Password for {printable(str(address))}", hide_input=True, err=True)
        result = work(password)
    if use_keyring and password:
        try:
            passwords.remember(address, password)
        except passwords.NoKeyring as error:
            tell(error.message)
    return result


def _status(progress: Progress) -> str:
    left = f", about {progress.seconds_left:.0f} s left" if progress.seconds_left is not None else ""
    if progress.stage is Stage.GATHERING:
        return f"Working out the rows to take: {progress.table}, {progress.rows:,} keys read"
    if progress.stage is Stage.SEALING:
        return "Checking keys, describing and sealing"
    if progress.stage is Stage.COPYING:
        return f"Copying file {progress.rows + 1:,}: {progress.table}{left}"
    if progress.stage is Stage.VERIFYING:
        return f"Verifying {progress.table}{left}"
    if progress.stage is Stage.WORKING:
        return f"{progress.table.removesuffix('…')}{left}"
    if progress.stage is Stage.COMPARING:
        return f"Comparing {progress.table}{left}"
    if progress.stage is Stage.ARRANGING:
        return f"Writing {progress.table}{left}"
    if progress.stage is Stage.MERGING:
        return f"Merging {progress.table}{left}"
    if progress.stage is Stage.CHECKING:
        return f"{progress.table}: reading {progress.rows:,} rows back{left}"
    return f"{progress.table}: {progress.rows:,} rows, {progress.rate:,.0f} rows/s{left}"


@contextmanager
def showing_progress() -> Iterator[OnProgress]:
    """A live bar on a terminal; elsewhere a line for each table, and one every few seconds."""
    with _bar() if sys.stderr.isatty() else _lines() as show:

        def report(progress: Progress) -> None:
            if progress.stage is Stage.DONE:
                tell(f"{progress.table}: {progress.rows:,} rows written and read back")
            elif progress.stage is Stage.FAILED:
                tell(f"{progress.table}: FAILED")
            else:
                show(progress)

        yield report


@contextmanager
def _lines() -> Iterator[OnProgress]:
    last = time.monotonic()

    def show(progress: Progress) -> None:
        nonlocal last
        if time.monotonic() - last > 5:
            last = time.monotonic()
            tell(_status(progress))

    yield show


@contextmanager
def _bar() -> Iterator[OnProgress]:
    import rich.console
    import rich.progress

    columns = (rich.progress.BarColumn(24), rich.progress.TextColumn("{task.description}", markup=False))
    with rich.progress.Progress(*columns, console=rich.console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1)
        yield lambda progress: bar.update(task, completed=progress.fraction, description=printable(_status(progress)))
