"""Corrects a package's dates of coverage. That is an event, so the seal and every earlier statement stay."""

from dataclasses import replace
from pathlib import Path

from ingestgui.model.errors import InputError
from ingestgui.model.job import TEXT_LIMIT
from ingestgui.model.period import parse_period
from ingestgui.model.text import say
from ingestgui.package.folder import Folder
from ingestgui.package.history import Event, Protocol
from ingestgui.package.update import append_event, new_event


def correct_coverage(package: Path | str, text: str, *, author: str = "") -> Protocol:
    """An empty text withdraws the period."""
    edtf = parse_period(text).edtf if text else ""
    if len(author) > TEXT_LIMIT:
        raise InputError(say("“{key}” is longer than {limit} characters.", key=say("Author"), limit=TEXT_LIMIT))

    def event(protocol: Protocol) -> Event:
        if edtf == protocol.coverage:
            raise InputError(say("The package says this already, so nothing was changed."))
        outcome = "withdrawn" if not edtf else "corrected" if protocol.coverage else "stated"
        return replace(new_event("coverage", author), outcome=outcome, coverage=edtf)

    return append_event(Folder(package), event)
