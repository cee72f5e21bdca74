"""Writes what a protocol says in the forms that an archive's own systems read: EAD3, PREMIS 3 and CSV."""

import os
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path

from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.job import LANGUAGES
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported
from ingestgui.model.text import say
from ingestgui.package.history import Protocol
from ingestgui.package.metadata import ead, lists, premis
from ingestgui.package.metadata.output import Output
from ingestgui.package.outside import check_folder
from ingestgui.package.reader import open_package

FORMATS: dict[str, dict[str, Callable[[Protocol, Output], None]]] = {
    "ead": {"ead.xml": ead.write},
    "premis": {"premis.xml": premis.write},
    "csv": {"objects.csv": lists.write_objects, "events.csv": lists.write_events},
}


def write_metadata(
    package: Path | str,
    target: Path | str,
    formats: Collection[str] = tuple(FORMATS),
    *,
    language: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> list[Path]:
    """Into the folder `target`, which is made if need be. Either all files are written, or none is left."""
    folder, cancel = Path(target).absolute(), cancel or CancelToken()
    if not formats or not FORMATS.keys() >= set(formats):
        raise InputError(say("Choose at least one of these formats: {choices}.", choices=", ".join(FORMATS)))
    writers = {folder / name: write for own in FORMATS if own in formats for name, write in FORMATS[own].items()}
    with disk_errors(folder):
        _check_target(folder, writers.keys())
    protocol = _sound_protocol(package)
    language = language or protocol.contents.language
    written: list[Path] = []
    with disk_errors(folder):
        is_new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for path, write in writers.items():
                cancel.check()
                progress(Progress(Stage.COPYING, path.name, len(written), fraction=len(written) / len(writers)))
                with path.open("xb") as file:
                    written.append(path)
                    output = Output(file, language if language in LANGUAGES else "en", cancel)
                    write(protocol, output)
                    output.flush()
                    os.fsync(file.fileno())
        except BaseException:
            with suppress(OSError):
                for path in written:
                    path.unlink()
                if is_new:
                    folder.rmdir()
            raise
    return written


def _sound_protocol(package: Path | str) -> Protocol:
    opened = open_package(package)
    protocol = opened.readable_protocol()
    if opened.findings:
        raise DamageError(say("The package is damaged, so its description is not passed on. Verify it to see how."))
    return protocol


def _check_target(folder: Path, paths: Collection[Path]) -> None:
    check_folder(folder)
    for path in paths:
        if os.path.lexists(path):
            raise InputError(say("{path} exists, and is never overwritten. Choose another folder.", path=path))
