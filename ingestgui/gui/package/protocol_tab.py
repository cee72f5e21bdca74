"""The events in a package's life, and its files with their formats."""

from itertools import islice
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame

from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.widgets import button, card, padded, row, split, stack, tabs, text_edit
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.package.metadata_dialog import MetadataDialog
from ingestgui.gui.package.opened import Opened
from ingestgui.model.check import Status
from ingestgui.model.finding import Finding
from ingestgui.package import event_wording, wording
from ingestgui.package.history import Event

_FILES_SHOWN = 5000
_DETAILS_SHOWN = 1000
_DETAIL_LENGTH = 20_000


def finding_text(finding: Finding) -> str:
    return said(event_wording.finding(finding))


def _symbol(event: Event) -> tuple[str, str]:
    """A tick only for what was checked and found in order."""
    if event.finding_count:
        return "bad", "bad"
    if event.type == "check" and any(check.status is Status.FAIL for check in event.checks):
        return "warning", "warning"
    return ("good", "good") if event.type in ("export", "verification", "check", "transfer") else ("file", "quiet")


class ProtocolTab(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self.events, self.detail, self.files = (
            Grid(_("Events")),
            text_edit(_("The event in detail"), read_only=True),
            Grid(_("Files")),
        )
        self._attached = -1
        pages = tabs(
            _("Protocol"),
            (_("Events"), padded(split(self.events, self.detail, (760, 480)))),
            (_("Files"), padded(self.files)),
        )
        self.metadata_button = button(_("Write EAD, PREMIS and CSV…"), self._write_metadata)
        self.banner = Banner()
        self.setLayout(stack(padded(card(pages, self.banner, row(self.metadata_button, None), margin=12, grow=pages))))
        self.events.row_chosen.connect(self._show)
        opened.changed.connect(self._list_events)
        opened.changed.connect(self._list_files)
        self._list_events()
        self._list_files()

    def _write_metadata(self) -> None:
        self.banner.hide()
        dialog = MetadataDialog(self, self._opened)
        dialog.written.connect(self._metadata_written)
        dialog.open()

    def _metadata_written(self, paths: list[Path]) -> None:
        folder, names = paths[0].parent, ", ".join(path.name for path in paths)
        show = (_("Show the folder"), lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folder)))
        self.banner.say("good", _("Written into {folder}: {names}", folder=str(folder), names=names), show)

    def _list_files(self) -> None:
        protocol = self._opened.protocol
        added = [file for event in protocol.events for file in event.files]
        if self._attached == len(added):
            return
        self._attached = len(added)
        records = [*added, *protocol.contents.files]
        rows = [
            (
                file.path,
                size(file.size),
                said(wording.format_name(file.format)),
                said(wording.word(file.format.basis)),
                file.checksums["sha256"],
            )
            for file in records[:_FILES_SHOWN]
        ]
        if len(records) > _FILES_SHOWN:
            rows.append((_("… and {count} more", count=len(records) - _FILES_SHOWN), "", "", "", ""))
        self.files.show_rows((_("File"), _("Size"), _("Format"), _("Identified"), "SHA-256"), rows, (1,))

    def _list_events(self) -> None:
        events = self._opened.protocol.events
        rows = [
            (str(e.number), wording.moment(e.time), said(wording.event_type(e)), e.author, said(wording.outcome(e)))
            for e in events
        ]
        symbols = list(map(_symbol, events))
        self.events.show_rows((_("No."), _("Time"), _("Event"), _("Author"), _("Result")), rows, symbols=symbols)
        self.events.selectRow(len(rows) - 1)

    def _show(self, index: int) -> None:
        protocol = self._opened.protocol
        event, contents = protocol.events[index], protocol.contents
        parts = [f"{said(wording.event_type(event))} · {event.author} · {wording.moment(event.time)}"]
        if outcome := said(wording.outcome(event)):
            parts[0] += f"\n{_('Result')}: {outcome}"
        details = event_wording.details(protocol, event)
        for text in map(said, islice(details, _DETAILS_SHOWN)):
            parts.append(text if len(text) <= _DETAIL_LENGTH else f"{text[:_DETAIL_LENGTH]}…")
        if rest := sum(1 for _detail in details):
            parts.append(_("… and {count} more", count=rest))
        software = [event.software]
        if not index:
            if sealed := contents.description.coverage:
                parts.append(f"{_('Dates of coverage')}: {said(wording.period(sealed))}")
            parts.append(f"{_('Isolation')}: {contents.isolation.level}")
            parts.append(f"{_('Character set of the source')}: {contents.source.charset}")
            software = [f"{own.name} {own.version}" for own in contents.software]
            software += [f"{contents.source.driver} {contents.source.driver_version}", contents.signatures]
        parts += [
            f"{_('Software')}: {', '.join(software)}",
            f"{_('Hash') if index else _('Seal')}: {wording.grouped(event.hash)}",
        ]
        self.detail.setPlainText("\n\n".join(parts))
