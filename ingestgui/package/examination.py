"""Checks the files around the payload: the protocol, the manifests and the other tag files.

Attachments can be large, so only their lines in the tag manifests are checked here. Verification reads them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ingestgui.model.errors import DamageError, InputError
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.job import CHECKSUMS
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.fixity import checksum, parse_manifest
from ingestgui.package.folder import JOURNAL, Folder
from ingestgui.package.protocol.document import SIZE_LIMIT, Document
from ingestgui.package.records import FileRecord

_ALWAYS = (layout.DECLARATION, layout.BAG_INFO, layout.SCHEMA, layout.REPORT, layout.RECEIPT)


@dataclass
class Examination:
    document: Document | None = None
    unbroken: str = ""
    """The SHA-256 of the protocol that `document` was read from, if its chain of hashes holds."""
    findings: list[Finding] = field(default_factory=list)
    tag_files: set[str] = field(default_factory=set)
    tag_manifests: dict[str, bytes] = field(default_factory=dict)
    manifests: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each algorithm, the payload's checksums by path."""
    attachments: list[FileRecord] = field(default_factory=list)
    listed_attachments: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each path, its checksums according to the tag manifests."""
    protocol_intact: bool = False
    report_intact: bool = False
    """The report and its lines in the tag manifests: only then may an update replace them."""

    def report(self, kind: Damage, path: str, text: str) -> None:
        self.findings.append(Finding(kind, path, text))


def failure_to_read(path: str, error: OSError | DamageError, table: str = "") -> Finding:
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        return Finding(Damage.MISSING, path, say("The file is missing."), table)
    if isinstance(error, DamageError):
        return Finding(Damage.UNSAFE, path, error.message, table)
    text = say("The file could not be read: {reason}.", reason=error.strerror or error)
    return Finding(Damage.UNREADABLE, path, text, table)


def examine(folder: Folder, *, finishing: bool = False, earlier: Examination | None = None) -> Examination:
    """With `finishing`, the writer checks its own work before it removes the mark of an incomplete export.

    An `earlier` examination gives up its document, which spares parsing the same bytes again.
    """
    state = Examination()
    if (folder.has(layout.INCOMPLETE) or folder.has(JOURNAL)) and not finishing:
        text = say("The export did not finish, so this is not a package. INCOMPLETE.txt says what is missing.")
        state.report(Damage.INCOMPLETE, layout.INCOMPLETE, text)
        return state
    protocol = _read(folder, layout.PROTOCOL, state)
    if protocol is not None:
        try:
            _parse_protocol(protocol, state, earlier or Examination())
        except DamageError as error:
            state.report(Damage.PROTOCOL, layout.PROTOCOL, error.message)
        except InputError:  # a later format, unless damage makes it look so
            if (_tag_manifest(folder, "sha256", Examination()) or {}).get(layout.PROTOCOL) == checksum(protocol):
                raise
            state.report(Damage.PROTOCOL, layout.PROTOCOL, say("The file was changed."))
    recorded = state.document.pages | state.document.sealed_files if state.document else {}
    algorithms = [
        name
        for name in CHECKSUMS
        if name == "sha256" or (layout.manifest(name) in recorded if recorded else folder.has(layout.manifest(name)))
    ]
    listed = {name: _tag_manifest(folder, name, state) for name in algorithms}
    covered = {layout.PROTOCOL, *_ALWAYS, *map(layout.manifest, algorithms), *recorded}
    state.tag_files = covered | set(map(layout.tag_manifest, algorithms))
    for path in sorted(covered):
        data = protocol if path == layout.PROTOCOL else _read(folder, path, state)
        if data is not None:
            before = len(state.findings)
            _check(path, data, recorded.get(path), listed, state)
            state.report_intact |= path == layout.REPORT and len(state.findings) == before
    covered |= _attachments(state, listed)
    for algorithm, entries in listed.items():
        for path in () if entries is None else sorted(entries.keys() ^ covered):
            text = say("Its line for {path} was removed, or does not belong there.", path=path)
            state.report(Damage.MANIFEST, layout.tag_manifest(algorithm), text)
    if state.document and state.document.description_intact:
        _compare_manifests(state, state.document.protocol.contents.files)
    # Where a tag manifest is missing or wrong, an update still needs one that vouches for the protocol.
    vouched = any(entries and layout.PROTOCOL in entries for entries in listed.values())
    state.protocol_intact = vouched and not any(finding.path == layout.PROTOCOL for finding in state.findings)
    return state


def _parse_protocol(data: bytes, state: Examination, earlier: Examination) -> None:
    digest = checksum(data)
    state.document, earlier.document = earlier.document if earlier.unbroken == digest else None, None
    if not state.document:
        state.document = Document.read(data)
        if breaks := state.document.breaks():
            state.findings += breaks
            return
    state.unbroken = digest


def _attachments(state: Examination, listed: dict[str, dict[str, str] | None]) -> set[str]:
    """Their paths. The protocol says which there are; only without one do the tag manifests."""
    for algorithm, entries in listed.items():
        for path in filter(layout.is_attachment, entries or ()):
            state.listed_attachments.setdefault(path, {})[algorithm] = (entries or {})[path]
    if not state.document:
        return set(state.listed_attachments)
    for file in (own for event in state.document.protocol.events for own in event.files):
        if not layout.is_attachment(file.path):
            # Or a later event could vouch for a file that was added to the sealed data.
            text = say("It names an attachment outside documentation/: {path}.", path=file.path)
            state.report(Damage.PROTOCOL, layout.PROTOCOL, text)
            continue
        state.attachments.append(file)
        for algorithm, line in state.listed_attachments.get(file.path, {}).items():
            if line != file.checksums.get(algorithm):
                text = say("Its line for {path} was changed.", path=file.path)
                state.report(Damage.MANIFEST, layout.tag_manifest(algorithm), text)
    return {file.path for file in state.attachments}


def _read(folder: Folder, path: str, state: Examination) -> bytes | None:
    try:
        return folder.read(path, SIZE_LIMIT)
    except (OSError, DamageError) as error:
        state.findings.append(failure_to_read(path, error))
        return None


def _parsed(path: str, data: bytes, state: Examination) -> dict[str, str] | None:
    try:
        return parse_manifest(data)
    except DamageError as error:
        state.report(Damage.MANIFEST, path, error.message)
        return None


def _tag_manifest(folder: Folder, algorithm: str, state: Examination) -> dict[str, str] | None:
    path = layout.tag_manifest(algorithm)
    data = _read(folder, path, state)
    entries = None if data is None else _parsed(path, data, state)
    if data is not None and entries is not None:
        state.tag_manifests[algorithm] = data
    return entries


def _check(
    path: str, data: bytes, recorded: str | None, listed: dict[str, dict[str, str] | None], state: Examination
) -> None:
    """`recorded` is the file's SHA-256 according to the protocol, which decides whether file or manifest is wrong."""
    algorithm = next((name for name in listed if path == layout.manifest(name)), None)
    if algorithm and (entries := _parsed(path, data, state)) is not None:
        state.manifests[algorithm] = entries
    differing = [name for name, own in listed.items() if own and own.get(path) not in (None, checksum(data, name))]
    if checksum(data) == recorded:
        for name in differing:
            state.report(Damage.MANIFEST, layout.tag_manifest(name), say("Its line for {path} was changed.", path=path))
    elif algorithm and (recorded or differing):
        state.report(Damage.MANIFEST, path, say("The manifest was changed after the export."))
    elif recorded:
        state.report(Damage.CHANGED, path, say("The file was changed."))
    elif differing and not any(finding.path == path for finding in state.findings):
        kind = Damage.PROTOCOL if path == layout.PROTOCOL else Damage.CHANGED
        state.report(kind, path, say("The file, or its line in the tag manifest, was changed."))


def _compare_manifests(state: Examination, files: Sequence[FileRecord]) -> None:
    """Name the lines that differ from the sealed description, such as one recomputed to hide a change."""
    records = {file.path: file for file in files}
    for algorithm, entries in state.manifests.items():
        for path in sorted(entries.keys() | records.keys()):
            record = records.get(path)
            if record and entries.get(path) == record.checksums.get(algorithm):
                continue
            if record and path in entries:
                text = say("Its line for {path} was changed.", path=path)
            else:
                text = say("Its line for {path} was removed, or does not belong there.", path=path)
            state.findings.append(
                Finding(Damage.MANIFEST, layout.manifest(algorithm), text, record.table if record else "")
            )
