"""The folder that a new package goes into."""

import os
import shutil
from pathlib import Path

from ingestgui.model.address import parse_address
from ingestgui.model.errors import InputError, disk_errors
from ingestgui.model.text import say, sentences
from ingestgui.package import layout
from ingestgui.package.folder import JOURNAL
from ingestgui.package.journal import Journal
from ingestgui.places import sync_folder


def check_target(target: Path, source: str = "", *, resume: bool = False) -> None:
    """Refuse a place where a package would mix with, or replace, something else."""
    delivery = parse_address(source)[0].path if source else ""
    with disk_errors(target):
        if delivery and target.resolve().is_relative_to(Path(delivery).resolve()):
            raise InputError(say("The package must not lie inside its source, which is never written to."))
        if os.path.lexists(target) and (not target.is_dir() or any(target.iterdir())):
            unfinished = os.path.lexists(target / JOURNAL)
            if not (resume and (unfinished or is_sealed(target))):
                problem = say("{path} exists and is not an empty folder. Choose a new one.", path=target)
                hint = say("Or carry on with the unfinished export in it: open the folder, or add --resume.")
                raise InputError(sentences(problem, hint if unfinished else ""))
        for parent in target.absolute().parents:
            if parent.is_file():
                raise InputError(say("{path} is a file, so no folder can be made in it.", path=parent))
            if (parent / layout.PROTOCOL).exists() and (parent / layout.DECLARATION).exists():
                raise InputError(say("{path} is a package. A new one must not lie inside it.", path=parent))


def is_sealed(target: Path) -> bool:
    names = (layout.PROTOCOL, layout.DECLARATION, layout.INCOMPLETE, JOURNAL)
    return [os.path.lexists(target / name) for name in names] == [True, True, False, False]


def new_journal(target: Path) -> Journal:
    """Claims a new or empty folder. Fails if another export has just claimed it."""
    check_target(target)
    missing = [path for path in (target, *target.parents) if not path.exists()]
    target.mkdir(parents=True, exist_ok=True)
    for path in missing:
        sync_folder(path.parent)
    return Journal(target, new=True)


def free_space(target: Path) -> int:
    with disk_errors(target):
        return shutil.disk_usage(next(path for path in (target, *target.absolute().parents) if path.exists())).free
