"""Writes the disposal script of a verified package, whole or not at all, and records that in the protocol."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from ingestgui.disposal.dialect import Options
from ingestgui.disposal.loading import Loader
from ingestgui.disposal.plan import Fate, Plan, propose
from ingestgui.disposal.referred import own_rows
from ingestgui.disposal.relations import references
from ingestgui.disposal.script import script
from ingestgui.jobfile import parse_job
from ingestgui.model.errors import DiskError, InputError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken, OnProgress, Stage, Tally, unreported
from ingestgui.model.text import say, sentences
from ingestgui.package import layout
from ingestgui.package.history import DisposalRecord
from ingestgui.package.outside import check_new, new_file
from ingestgui.package.payload import Payload, verified_payload
from ingestgui.package.reader import open_package
from ingestgui.package.update import append_event, check_author, new_event


@dataclass(frozen=True)
class Written:
    path: Path
    sha256: str
    plan: Plan
    notices: tuple[Notice, ...]


def plan_disposal(package: Path, fates: Mapping[str, Fate]) -> Plan:
    return propose(Payload(open_package(package), CancelToken()).protocol).corrected(fates)


def write_disposal(
    package: Path,
    target: Path,
    fates: Mapping[str, Fate] | None = None,
    options: Options | None = None,
    *,
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Written:
    """`fates` corrects, by the tables' names, what is proposed."""
    cancel, fates = cancel or CancelToken(), fates or {}
    check_new(target)
    check_author(author)
    if not plan_disposal(package, fates).rows:  # before the long part
        raise InputError(say("Every table is kept, so there is nothing to delete. Choose the tables to delete from."))
    payload = verified_payload(package, author, progress, cancel)
    plan = propose(payload.protocol).corrected(fates)
    job = parse_job(b"".join(payload.chunks(payload.file(layout.JOB))).decode(errors="replace"))
    deleted = [entry for group in plan.groups for entry in group]
    tally = Tally(Stage.READING, sum(entry.table.rows for entry in deleted), progress)
    loader = Loader(payload, own_rows(plan, job, payload.folder.path, progress, cancel), tally, cancel)
    checksum = hashlib.sha256()
    with new_file(target) as part, part.open("xb") as file:
        for lines in script(plan, references(plan, job), options or Options(), loader.statements):
            cancel.check()
            data = f"{lines}\n".encode()
            checksum.update(data)
            file.write(data)
    record = DisposalRecord(target.name, checksum.hexdigest(), tuple((own.table.title, own.rows) for own in deleted))
    notices = plan.notices
    try:
        append_event(
            payload.folder, lambda _: replace(new_event("disposal", author), outcome="written", disposal=record)
        )
    except DiskError as error:
        text = sentences(say("The script is written, but the protocol does not record it."), error.message)
        notices.append(Notice(Level.WARNING, "not-recorded", text))
    return Written(target, record.sha256, plan, tuple(notices))
