"""The texts of the metadata's `description` elements. Each line begins by saying whose words it has."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ingestgui.language import stored, translate
from ingestgui.model.catalog import Definition, Kind, TableType
from ingestgui.model.text import say
from ingestgui.package import wording
from ingestgui.package.history import Protocol
from ingestgui.package.meaning_wording import codes_text
from ingestgui.package.share_wording import share_text
from ingestgui.siard.column_types import SiardColumn
from ingestgui.siard.plan import change_text
from ingestgui.siard.tables import SiardTable


class Descriptions:
    """In the package's language."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._notes: dict[tuple[str, str], list[str]] = defaultdict(list)
        for note in protocol.notes:
            self._notes[note.table, note.column].append(note.text)
        self._left_out: dict[str, list[str]] = defaultdict(list)
        for omission in protocol.contents.omissions:
            if omission.column:
                self._left_out[omission.table].append(omission.column)

    def lines(self, *texts: str) -> str:
        return "\n".join(translate(text, self._protocol.contents.language) for text in texts if text)

    def of_database(self) -> str:
        contents = self._protocol.contents
        own = contents.description
        facts = [
            (say("Content"), own.content),
            (say("Provenance"), own.provenance),
            (say("Agency"), own.agency),
            (say("Archive"), own.archive),
            (say("Reference"), own.reference),
            (say("Consistency"), stored(contents.isolation.explanation)),
        ]
        made = say(
            "Made from the package {identifier} with the seal {seal}. Its protocol says what was left out.",
            identifier=contents.identifier,
            seal=self._protocol.seal,
        )
        return self.lines(*_labelled(facts), *self._of_archive("", ""), made)

    def of_table(self, table: SiardTable, query: str) -> str:
        record = table.record
        origin = ""
        if record.made_by_archive:
            origin = say("The archive made this table by a query of its own: {sql}", sql=record.selection.shown)
        elif record.type in (TableType.VIEW, TableType.MATERIALISED_VIEW):
            origin = say("These are the rows that the view “{name}” had at the export.", name=record.id.name)
        facts = [
            (say("Definition"), query),
            (say("Filter"), record.filter),
            (say("Rows"), share_text(record)),
            (say("Columns left out"), ", ".join(self._left_out[record.title])),
        ]
        return self.lines(
            *_labelled([(say("Comment in the source"), record.comment)]),
            *self._of_archive(record.title, ""),
            origin,
            *_labelled(facts),
            *(notice.text for notice in table.keys_left_away),
        )

    def of_column(self, table: SiardTable, column: SiardColumn) -> str:
        if column is table.row_number:
            return self.lines(
                say("The archive added this column, which numbers the rows. The source does not have it.")
            )
        source = column.source
        return self.lines(
            *_labelled([(say("Comment in the source"), source.comment)]),
            *self._of_archive(table.record.title, source.name),
            *_labelled([(say("Form in the package"), wording.form(source) if source.form else "")]),
            say("These are instants in UTC. The source's type has a time zone.") if column.kind is Kind.ZONED else "",
            change_text(column) if column.reason else "",
        )

    def of_schema(self, others: Iterable[Definition]) -> str:
        return self.lines(*(f"-- {own.type} {own.id.name}\n{own.text}" for own in others))

    def _of_archive(self, table: str, column: str) -> Iterator[str]:
        if meaning := self._protocol.meanings.get((table, column)):
            yield from _labelled(
                [
                    (say("Archive's meaning"), meaning.text),
                    (say("Archive's word on its origin"), meaning.origin),
                    (say("Archive's code list"), codes_text(meaning, len(meaning.codes))),
                ]
            )
        yield from _labelled((say("Archive's note"), text) for text in self._notes.get((table, column), ()))


def _labelled(facts: Iterable[tuple[str, str]]) -> list[str]:
    return [say("{place}: {problem}", place=label, problem=text) for label, text in facts if text]
