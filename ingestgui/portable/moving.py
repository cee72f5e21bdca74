"""Lets the paths in settings and drafts follow the program to another drive letter, mount point or folder."""

import json
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ingestgui.model.address import FILE_OPTIONS, FOLDER_OPTIONS, parse_address
from ingestgui.model.errors import IngestError
from ingestgui.places import write_whole

SETTINGS, DRAFTS = "settings.json", "drafts"
PLACE = "place.json"
"""Where the program, its home and its drive were when it last ran."""
_UNREADABLE = (OSError, IngestError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Place:
    home: str
    program: str
    drive: str


@dataclass(frozen=True)
class Move:
    old: Place
    new: Place

    def __call__(self, text: str) -> str:
        # A home that stands in for a read-only one has the drafts, but not the example.
        if (moved := _rebased(text, self.old.home, self.new.home)) and os.path.lexists(moved):
            return moved
        if moved := _rebased(text, self.old.program, self.new.program):
            return moved
        # The program may have been copied off its old drive. A file that is still there is never swapped for another.
        moved = _rebased(text, self.old.drive, self.new.drive)
        return moved if moved and os.path.lexists(moved) and not os.path.lexists(text) else text


def _rebased(text: str, old: str, new: str) -> str:
    return str(new / Path(text).relative_to(old)) if Path(text).is_relative_to(old) else ""


def follow_move(home: Path, program: Path) -> None:
    """Whatever cannot be read or written stays as it is."""
    drive = next((path for path in (program, *program.parents) if os.path.ismount(path)), program)
    here = Place(str(home.absolute()), str(program), str(drive))
    with suppress(*_UNREADABLE):
        move = Move(Place(**json.loads((home / PLACE).read_bytes())), here)
        if move.old == here:
            return
        with suppress(*_UNREADABLE):
            _move_settings(home / SETTINGS, move)
        for path in home.glob(f"{DRAFTS}/*.toml"):
            with suppress(*_UNREADABLE):
                _move_draft(path, move)
    with suppress(OSError):
        write_whole(home / PLACE, json.dumps(vars(here), indent=1).encode())


def _move_settings(path: Path, move: Move) -> None:
    stored = json.loads(path.read_bytes())
    for item in stored.get("recent", []):
        item["path"] = move(item["path"])
    if stored.get("export_folder"):
        stored["export_folder"] = move(stored["export_folder"])
    write_whole(path, json.dumps(stored, indent=1).encode())


def _move_draft(path: Path, move: Move) -> None:
    from ingestgui.jobfile import load_job, save_job  # slow to load, and rarely needed

    job = load_job(path)
    address = parse_address(job.source)[0]
    files = {key: move(value) for key, value in address.options.items() if key in (*FILE_OPTIONS, *FOLDER_OPTIONS)}
    address = replace(address, path=move(address.path), options={**address.options, **files})
    attachments = tuple(replace(own, path=move(own.path)) for own in job.attachments)
    moved = replace(job, source=str(address), attachments=attachments, since=job.since and move(job.since))
    if moved != job:
        save_job(moved, path)
