"""Proves that a package is what it was, or names what is not."""

import os
import re
import threading
from collections.abc import Callable, Generator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from io import BufferedReader, FileIO
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from ingestgui.model.errors import DamageError, IngestError, InputError, disk_errors
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.progress import CancelToken, OnProgress, Pace, Progress, Stage, unreported
from ingestgui.model.signature import Signature
from ingestgui.model.text import say
from ingestgui.package import layout, pages
from ingestgui.package.examination import Examination, examine, failure_to_read
from ingestgui.package.fixity import CHUNK, Hasher
from ingestgui.package.folder import Folder, not_plain
from ingestgui.package.head_start import HeadStart
from ingestgui.package.history import Event, Protocol
from ingestgui.package.lock import locked
from ingestgui.package.update import append_event, new_event
from ingestgui.places import windows_form

if TYPE_CHECKING:
    from cryptography.x509 import Certificate

FINDINGS_RECORDED = 1000
_AHEAD = 4 << 20


@dataclass(frozen=True)
class Verification:
    findings: tuple[Finding, ...]
    seal: str
    """As the protocol gives it; empty if that cannot be read."""
    files: int
    not_recorded: str
    """Why this verification could not be appended to the protocol; empty if it was."""
    signatures: tuple[Signature, ...] = ()

    @property
    def intact(self) -> bool:
        return not self.findings


@dataclass(frozen=True, slots=True)
class _Expected:
    path: str
    size: int | None
    checksums: dict[str, str]
    table: str


def normal_seal(text: str) -> str:
    """The receipt prints the seal in groups, and people may type it in capitals."""
    seal = re.sub(r"[\s:-]", "", text.lower().strip().removeprefix("sha256:"))
    if not re.fullmatch(r"[0-9a-f]{64}", seal):
        raise InputError(say("A seal has 64 characters, each 0 to 9 or a to f. Copy it from the receipt."))
    return seal


def verify_package(
    package: Path | str,
    *,
    seal: str | None = None,
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
    trust: Sequence[Path | str] = (),
) -> Verification:
    """Check every file and signature, and append the result to the protocol where that is possible.

    `trust` has files of certificates that count as trusted, besides the user's list.
    """
    return verify_begun(package, None, seal, author, progress, cancel or CancelToken(), trust)


def verify_begun(
    package: Path | str,
    head_start: HeadStart | None,
    seal: str | None,
    author: str,
    progress: OnProgress,
    cancel: CancelToken,
    trust: Sequence[Path | str] = (),
) -> Verification:
    """`verify_package` for a program that began hashing as it started."""
    expected_seal = None if seal is None else normal_seal(seal)
    folder, trusted = Folder(package), trusted_certificates(trust)
    with disk_errors(folder.path), locked(folder):
        state = examine(folder)
        entries = folder.entries()
        for file in state.attachments:
            entries.pop(folder.waiting(file.path), None)
    findings = list(state.findings)
    if any(finding.kind is Damage.INCOMPLETE for finding in findings):
        return Verification(tuple(findings), "", 0, say("An incomplete export has no protocol."))
    found_seal = state.document.protocol.seal if state.document else ""
    if expected_seal and expected_seal != found_seal:
        text = say("The package does not have the seal {seal}: it is another one, or was rebuilt.", seal=expected_seal)
        findings.append(Finding(Damage.SEAL, layout.PROTOCOL, text))
    expected = _expectations(state) + _expected_attachments(state)
    language = state.document.protocol.contents.language if state.document else "en"
    if head_start:
        head_start.stop()
    hashing = _Hashing(folder, expected, entries, head_start, progress, cancel)
    findings += hashing.findings(partial(pages.prepare_report, language))
    if state.document and state.document.description_intact and any(finding.table for finding in findings):
        from ingestgui.package.rows.damage import damaged_rows  # an intact package does not wait for it

        findings += damaged_rows(folder, state.document.protocol.contents, findings, cancel)
    known = state.tag_files | {file.path for file in expected}
    for path in sorted(entries.keys() - known):
        kind, what = (Damage.ADDED, say("The file was added.")) if entries[path] else (Damage.UNSAFE, not_plain())
        findings.append(Finding(kind, path, what))
    signatures: tuple[Signature, ...] = ()
    if state.document and state.document.protocol.signatures:
        from ingestgui.package.signing.checking import check_signatures  # an unsigned package does not wait for it

        signatures, invalid = check_signatures(folder, state.document.protocol, findings, trusted)
        findings += invalid
    not_recorded = _record(folder, state, findings, author, "intact, seal confirmed" if expected_seal else "intact")
    return Verification(tuple(findings), found_seal, len(known), not_recorded, signatures)


def trusted_certificates(files: Sequence[Path | str]) -> "list[Certificate]":
    """Raises InputError for a file that has none, so long work calls it first."""
    if not files:
        return []
    from ingestgui.package.signing.certificates import read_certificates

    return [own for file in files for own in read_certificates(Path(file))]


def _expectations(state: Examination) -> list[_Expected]:
    """The sealed description is the authority. Only where it is damaged do the manifests take its place."""
    records = {file.path: file for file in state.document.protocol.contents.files} if state.document else {}
    if state.document and (state.document.description_intact or not state.manifests):
        return [_Expected(file.path, file.size, dict(file.checksums), file.table) for file in records.values()]
    paths = sorted({path for entries in state.manifests.values() for path in entries})
    return [
        _Expected(
            path,
            None,
            {algorithm: entries[path] for algorithm, entries in state.manifests.items() if path in entries},
            records[path].table if path in records else "",
        )
        for path in paths
    ]


def _expected_attachments(state: Examination) -> list[_Expected]:
    if state.document:
        return [_Expected(file.path, file.size, dict(file.checksums), "") for file in state.attachments]
    return [_Expected(path, None, checksums, "") for path, checksums in state.listed_attachments.items()]


class _Hashing:
    def __init__(
        self,
        folder: Folder,
        files: list[_Expected],
        entries: Mapping[str, bool],
        head_start: HeadStart | None,
        progress: OnProgress,
        cancel: CancelToken,
    ) -> None:
        self._folder = folder
        self._files = files
        self._entries = entries
        self._head_start = head_start
        self._progress = progress
        self._cancel = cancel
        self._total = sum(file.size or 0 for file in files)
        self._done = 0
        self._pace = Pace()
        self._lock = threading.Lock()

    def findings(self, meanwhile: Callable[[], None]) -> list[Finding]:
        waiting = iter(sorted(self._files, key=lambda file: -(file.size or 0)))

        def work() -> list[Finding]:
            return [finding for file in waiting if (finding := self._check(file))]

        threads = min(4, os.cpu_count() or 1)
        with ThreadPoolExecutor(threads) as pool:
            workers = [pool.submit(work) for _ in range(threads)]
            try:
                meanwhile()
                return sorted((finding for worker in workers for finding in worker.result()), key=lambda f: f.path)
            except BaseException:
                self._cancel.cancel()
                raise

    def _check(self, expected: _Expected) -> Finding | None:
        hasher = Hasher(expected.checksums)
        try:
            with self._open(expected.path) as file:
                status = os.fstat(file.fileno())
                size = status.st_size
                if self._head_start and (begun := self._head_start.take(expected.path, status)):
                    hasher.go_on_from(begun)
                    self._advance(file.seek(hasher.size), expected.table)
                with closing(_chunks(file, size)) as chunks:
                    for chunk in chunks if expected.size in (None, size) else ():
                        self._cancel.check()
                        hasher.update(chunk)
                        self._advance(len(chunk), expected.table)
        except (OSError, DamageError) as error:
            return failure_to_read(expected.path, error, expected.table)
        if expected.size is not None and size < expected.size:
            text = say("The file is truncated or was shortened: {size} of {full} bytes.", size=size, full=expected.size)
            return Finding(Damage.TRUNCATED, expected.path, text, expected.table)
        if hasher.checksums != expected.checksums or expected.size not in (None, size):
            return Finding(Damage.CHANGED, expected.path, say("The file was changed."), expected.table)
        return None

    def _open(self, path: str) -> BinaryIO:
        """The listing followed no link, so a plain file of the payload in it need not be looked at again."""
        if self._entries.get(path) and path.startswith(layout.PAYLOAD) and layout.is_safe(path):
            whole = f"{self._folder.path}{os.sep}{path.replace('/', os.sep)}"
            return FileIO(windows_form(whole) if os.name == "nt" else whole)
        return self._folder.open(path)

    def _advance(self, size: int, table: str) -> None:
        with self._lock:
            self._done += size
            fraction = min(1, self._done / self._total) if self._total else None
            left = self._pace.seconds_left(fraction) if fraction else None
            self._progress(Progress(Stage.VERIFYING, table, fraction=fraction, seconds_left=left))


def _chunks(file: BinaryIO, size: int) -> Generator[bytes | memoryview]:
    """Of a large file, the next chunk is read while this one is hashed. Each is valid until the next is asked for."""
    if size < 8 * _AHEAD:
        yield from iter(partial(file.read, CHUNK), b"")
        return
    assert isinstance(file, FileIO | BufferedReader)
    this, other = memoryview(bytearray(_AHEAD)), memoryview(bytearray(_AHEAD))
    with ThreadPoolExecutor(1) as reader:
        coming = reader.submit(file.readinto, this)
        while length := coming.result():
            coming = reader.submit(file.readinto, other)
            yield this[:length]
            this, other = other, this


def _record(folder: Folder, state: Examination, findings: list[Finding], author: str, if_intact: str) -> str:
    def event(_protocol: Protocol) -> Event:
        return replace(
            new_event("verification", author),
            outcome="damaged" if findings else if_intact,
            findings=tuple(findings[:FINDINGS_RECORDED]),
            finding_count=len(findings),
        )

    try:
        append_event(folder, event, known=state)
    except IngestError as error:
        return error.message
    return ""
