"""The kinds of documentation that keep archived data understandable, and which of them are still missing."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from ingestgui.model.documentation import Category
from ingestgui.model.text import say, sentences
from ingestgui.package import layout
from ingestgui.package.history import AttachmentRecord, Protocol
from ingestgui.package.outline import Outline, package_outline

_CATEGORIES = {
    Category.DATA_MODEL: (say("Data model"), say("A drawing of the tables and of the keys that join them.")),
    Category.DATA_DESCRIPTION: (
        say("Data description and code lists"),
        say("What each table and column holds, and what its codes stand for."),
    ),
    Category.MANUALS: (
        say("Manuals and training material"),
        say("User manuals, rules of use and course notes: what the staff entered, and why."),
    ),
    Category.REPORTS: (
        say("Application reports"),
        say("Samples of the lists, letters and statistics that it printed."),
    ),
    Category.SCREENSHOTS: (say("Screenshots"), say("The main forms, as the staff saw them.")),
    Category.SPECIFICATION: (
        say("System specification"),
        say("How the application and its database were built; the maker's brochures."),
    ),
    Category.PROJECT_PAPERS: (say("Project papers"), say("How the application was planned, introduced and changed.")),
    Category.INTERVIEWS: (say("Interviews"), say("What users say of their work with it, as text or sound.")),
    Category.RECORDINGS: (say("Recordings"), say("Films or screen recordings of the application in use.")),
    Category.PAPER_RECORDS: (
        say("Related paper records"),
        say("Scans of the paper files that go with the data, or a list of where they are kept."),
    ),
    Category.PROCESSES: (
        say("Process documentation"),
        say("The office's procedures, and the application's part in them."),
    ),
    Category.ACCOUNT: (say("Account of the archiving"), say("What was taken, what was left out, and why.")),
}


class State(StrEnum):
    PRESENT = "present"
    PARTLY = "partly"
    MISSING = "missing"


_STATES = {State.PRESENT: say("present"), State.PARTLY: say("in part"), State.MISSING: say("missing")}


@dataclass(frozen=True)
class Item:
    category: Category
    state: State
    files: int
    detail: str

    @property
    def title(self) -> str:
        return category_title(self.category)

    @property
    def state_text(self) -> str:
        return _STATES[self.state]


def category_title(category: Category) -> str:
    return _CATEGORIES[category][0]


def category_hint(category: Category) -> str:
    return _CATEGORIES[category][1]


def attachment_title(attached: AttachmentRecord) -> str:
    if attached.generated and attached.category is Category.DATA_MODEL:
        return say("Star model") if attached.file.path == layout.STAR_PAGE else say("Relationship diagram")
    return category_title(attached.category) if attached.generated else attached.title or attached.file.original


def checklist(outline: Outline, attached: Iterable[Category], generated: Iterable[Category]) -> list[Item]:
    counts, made = Counter(attached), Counter(generated)
    items = []
    for category in Category:
        files = counts[category] + made[category]
        state = State.PRESENT if files else State.MISSING
        details = [
            say("made by the export") if made[category] else "",
            say("files: {count}", count=counts[category]) if counts[category] else "",
        ]
        if category is Category.DATA_DESCRIPTION and outline.tables:
            own, explained = _explained(outline)
            state = state if files else own
            details.append(explained)
        items.append(Item(category, state, files, sentences(*details, separator="; ")))
    return items


def package_checklist(protocol: Protocol) -> list[Item]:
    attached = protocol.attachments
    return checklist(
        package_outline(protocol),
        (own.category for own in attached if not own.generated),
        (own.category for own in attached if own.generated),
    )


def unexplained(outline: Outline) -> list[tuple[str, str]]:
    """The tables and columns with neither a meaning, nor codes, nor a comment in the source."""
    known = {place for place, own in outline.meanings.items() if own.text or own.codes or own.lookup}
    return [
        (table.title, name)
        for table in outline.tables
        for name, comment in (("", table.comment), *((column.name, column.comment) for column in table.columns))
        if not comment and (table.title, name) not in known
    ]


def _explained(outline: Outline) -> tuple[State, str]:
    missing = unexplained(outline)
    tables, columns = len(outline.tables), sum(len(table.columns) for table in outline.tables)
    bare_tables = sum(not column for _, column in missing)
    text = say(
        "explained: {tables} of {all_tables} tables, {columns} of {all_columns} columns",
        tables=tables - bare_tables,
        all_tables=tables,
        columns=columns - len(missing) + bare_tables,
        all_columns=columns,
    )
    return State.MISSING if len(missing) == tables + columns else State.PARTLY if missing else State.PRESENT, text
