"""Verifies every package under a folder. Whatever is wrong with one, the others are still checked."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from pathlib import Path

from ingestgui.custody.shelves import Skipped, survey
from ingestgui.log import logger
from ingestgui.model.errors import Cancelled, IngestError, InputError
from ingestgui.model.finding import Damage, Finding, Level
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported
from ingestgui.model.signature import Signature
from ingestgui.model.text import say, sentences
from ingestgui.package import event_wording, layout, signature_wording
from ingestgui.package.folder import Folder
from ingestgui.package.reader import open_package
from ingestgui.package.update import check_author
from ingestgui.package.verification import Verification, trusted_certificates, verify_package


class State(StrEnum):
    INTACT = "intact"
    DAMAGED = "damaged"
    INCOMPLETE = "incomplete"
    UNREADABLE = "unreadable"


STATES = {
    State.INTACT: say("Intact"),
    State.DAMAGED: say("Damaged"),
    State.INCOMPLETE: say("Incomplete"),
    State.UNREADABLE: say("Unreadable"),
}


@dataclass(frozen=True)
class Earlier:
    """The package that an increment follows."""

    name: str
    seal: str
    path: str = ""
    """Where it is among the holdings, an intact copy if there is one; empty if it is missing."""
    intact: bool = False

    @property
    def problem(self) -> str:
        if not self.path:
            facts = {"name": self.name, "seal": self.seal}
            return say("Its earlier package “{name}” is missing from the holdings. It has the seal {seal}.", **facts)
        return "" if self.intact else say("Its earlier package, {path}, is damaged.", path=self.path)


@dataclass(frozen=True)
class Holding:
    path: str
    """Within the folder, with slashes."""
    state: State
    verification: Verification | None = None
    error: str = ""
    """Why there is no verification."""
    title: str = ""
    earlier: Earlier | None = None

    @property
    def seal(self) -> str:
        return self.verification.seal if self.verification else ""

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.verification.findings if self.verification else ()

    @property
    def signatures(self) -> tuple[Signature, ...]:
        return self.verification.signatures if self.verification else ()

    @property
    def fine(self) -> bool:
        return self.state is State.INTACT and not (self.earlier and self.earlier.problem)

    def remarks(self, most_findings: int) -> list[tuple[Level, str]]:
        """All that there is to say besides its state, the gravest first."""
        more, result = len(self.findings) - most_findings, self.verification
        unrecorded = result.not_recorded if result and self.state is State.INTACT else ""
        remarks = [
            (Level.FAILURE, self.error),
            *((Level.FAILURE, event_wording.finding(own)) for own in self.findings[:most_findings]),
            (Level.FAILURE, say("Further findings: {count}", count=more) if more > 0 else ""),
            (Level.WARNING, self.earlier.problem if self.earlier else ""),
            *((_level(own), signature_wording.in_short(own)) for own in self.signatures),
            (Level.INFO, unrecorded and sentences(say("This verification could not be recorded."), unrecorded)),
        ]
        return [(level, text) for level, text in remarks if text]


def _level(signature: Signature) -> Level:
    return Level.INFO if signature.trusted else Level.WARNING if signature.valid else Level.FAILURE


@dataclass(frozen=True)
class Holdings:
    folder: Path
    packages: tuple[Holding, ...]
    skipped: tuple[Skipped, ...]

    @property
    def counts(self) -> dict[State, int]:
        return dict.fromkeys(State, 0) | Counter(own.state for own in self.packages)

    @property
    def without_earlier(self) -> int:
        return sum(bool(own.earlier and not own.earlier.path) for own in self.packages)

    @property
    def exit_status(self) -> int:
        """Known damage counts for more than what could not be read."""
        if not self.packages:
            return 2
        troubled = {own.state for own in self.packages if not own.fine}
        return 0 if not troubled else 3 if troubled == {State.UNREADABLE} else 1

    @property
    def verdict(self) -> str:
        if not self.packages:
            return say("No package was found under {path}.", path=self.folder)
        if troubled := sum(not own.fine for own in self.packages):
            return say("Packages that need attention: {count} of {total}", count=troubled, total=len(self.packages))
        return say("All packages are intact.")

    @property
    def summary(self) -> str:
        figures = [(STATES[state], count) for state, count in self.counts.items()]
        untrusted = sum(own.valid and not own.trusted for package in self.packages for own in package.signatures)
        figures += [(say("Signatures that are not trusted"), untrusted)]
        figures += [(say("Earlier package missing"), self.without_earlier), (say("Not checked"), len(self.skipped))]
        parts = (say("{label}: {count}", label=label, count=count) for label, count in figures if count)
        return sentences(*parts, separator=" · ")


def verify_holdings(
    folder: Path,
    *,
    trust: Sequence[Path] = (),
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Holdings:
    """Each verification is recorded in its package, where that can be written to."""
    cancel, folder = cancel or CancelToken(), folder.absolute()
    check_author(author)
    trusted_certificates(trust)
    progress(Progress(Stage.WORKING, say("Looking for packages…")))
    found = survey(folder, cancel)
    packages = [Holding(path, State.UNREADABLE, error=error) for path, error in found.unreadable.items()]
    for done, path in enumerate(found.packages):
        report = _reporting(progress, path, done, len(found.packages))
        report(Progress(Stage.VERIFYING))
        packages.append(
            _verified(folder, path, partial(verify_package, trust=trust, author=author, progress=report), cancel)
        )
    return Holdings(folder, _linked(sorted(packages, key=lambda own: own.path)), tuple(found.skipped))


def _reporting(progress: OnProgress, path: str, done: int, total: int) -> Callable[[Progress], None]:
    doing = say("Package {number} of {total}: {path}", number=done + 1, total=total, path=path)
    return lambda own: progress(Progress(Stage.WORKING, doing, fraction=(done + (own.fraction or 0)) / total))


def _verified(top: Path, path: str, verify: Callable[..., Verification], cancel: CancelToken) -> Holding:
    own_cancel = CancelToken()  # a verification that fails cancels its token, which must not end the run
    try:
        with cancel.interrupting(own_cancel.cancel):
            return _holding(top / path, path, verify, own_cancel)
    except Cancelled:
        raise
    except IngestError as error:
        return Holding(path, State.UNREADABLE, error=error.message)
    except Exception:
        logger.exception("Unexpected error in %s", path)
        return Holding(path, State.UNREADABLE, error=say("Something unexpected went wrong. The log has the details."))


def _holding(folder: Path, path: str, verify: Callable[..., Verification], cancel: CancelToken) -> Holding:
    try:
        Folder(folder)
    except InputError:
        lost = Finding(Damage.MISSING, layout.PROTOCOL, say("The file is missing: only remains of a package are here."))
        return Holding(path, State.DAMAGED, Verification((lost,), "", 0, lost.text))
    verification = verify(folder, cancel=cancel)
    kinds = {finding.kind for finding in verification.findings}
    state = State.INCOMPLETE if Damage.INCOMPLETE in kinds else State.DAMAGED if kinds else State.INTACT
    protocol = open_package(folder).protocol
    if not protocol:
        return Holding(path, state, verification)
    base = protocol.contents.increment_to
    earlier = Earlier(base.name, base.seal) if base else None
    return Holding(path, state, verification, title=protocol.contents.description.name, earlier=earlier)


def _linked(packages: list[Holding]) -> tuple[Holding, ...]:
    by_seal = {own.seal: own for own in sorted(packages, key=lambda own: own.state is State.INTACT) if own.seal}

    def linked(own: Holding) -> Holding:
        if own.earlier and (found := by_seal.get(own.earlier.seal)):
            return replace(own, earlier=replace(own.earlier, path=found.path, intact=found.state is State.INTACT))
        return own

    return tuple(map(linked, packages))
