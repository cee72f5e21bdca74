"""Primary keys and relations: the declared ones, the archive's, and those that the appraisal suggests."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from ingestgui.appraisal.results import Overlap
from ingestgui.appraisal.run import count_orphans
from ingestgui.appraisal.stock import Effort
from ingestgui.gui.appraisal.appraising import decide_keys, on_stock
from ingestgui.gui.appraisal.key_dialogs import PrimaryKeyDialog, RelationDialog
from ingestgui.gui.appraisal.review_list import Entry, ReviewList
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.widgets import button
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.kit.work import Worker
from ingestgui.model.catalog import Catalog, TableName
from ingestgui.model.relations import KnownRelation, Link, known_relations


class State(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    DECLARED = "declared"


@dataclass(slots=True)
class Key:
    """A relation, or without one a primary key."""

    state: State
    table: TableName
    columns: tuple[str, ...]
    relation: KnownRelation | None = None
    sure: bool = False


def _goal(catalog: Catalog, own: KnownRelation) -> str:
    return f"{catalog.label(own.key.parent)} ({', '.join(own.key.parent_columns)})"


def declared_keys(catalog: Catalog) -> list[tuple[Key, Link, tuple[str, str, str]]]:
    return [
        (
            Key(State.DECLARED, own.child, own.key.columns, own),
            own.link,
            (catalog.label(own.child), ", ".join(own.key.columns), _goal(catalog, own)),
        )
        for own in known_relations(catalog, ())
    ]


class KeysPane(ReviewList[Key]):
    def __init__(self, draft: Draft) -> None:
        groups = [
            (_("Not yet decided"), State.OPEN.value),
            (_("Primary keys"), "primary"),
            (_("Relations"), "relation"),
            (_("With orphans"), "orphans"),
            (_("The archive's"), State.ACCEPTED.value),
            (_("Declared"), State.DECLARED.value),
        ]
        invitation = _("Finds the keys and relations that the source does not declare, from names and values.")
        super().__init__(draft, _("Keys and relations"), invitation, groups)
        self._counting = Worker(self)
        self._sure_look = _("Sure"), ("info", "info")
        self._looks = {
            State.OPEN: (_("Please check"), ("warning", "warning")),
            State.ACCEPTED: (_("Accepted"), ("good", "good")),
            State.REJECTED: (_("Rejected"), ("remove", "quiet")),
            State.DECLARED: (_("Declared"), ("link", "quiet")),
        }
        self.sure_button = button(_("Accept all sure ones"), lambda: self._accept(self._sure), "primary")
        self.accept_button = button(_("Accept"), lambda: self._accept(self._chosen(State.OPEN, State.REJECTED)))
        self.reject_button = button(_("Reject"), self._reject)
        self.withdraw_button = button(_("Take back"), self._withdraw)
        self._adders = (
            button(_("Primary key…"), lambda: PrimaryKeyDialog(self, draft, self._table).open(), "flat", "add"),
            button(_("Relation…"), self._add_relation, "flat", "add"),
        )
        self.arrange(
            self.sure_button, self.accept_button, self.reject_button, self.withdraw_button, None, *self._adders
        )

    def header(self) -> tuple[Sequence[str], Sequence[int]]:
        return (_("State"), _("Table"), _("Columns"), _("Refers to"), _("Orphans"), _("Evidence")), (4,)

    def entries(self) -> list[Entry[Key]]:
        """The order does not follow the decisions, so that a line stays where it is."""
        return [*self._relations(), *self._primary_keys(), *self._declared()]

    def _relations(self) -> Iterator[Entry[Key]]:
        catalog, result = self.draft.catalog, self.appraising.result
        assert catalog
        stated = {own.link: own for own in known_relations(catalog, self.draft.base.relations) if not own.key.declared}
        for found in result.relations if result else ():
            own = stated.pop(found.relation.link, None)
            state = State.OPEN if own is None else State.REJECTED if own.rejected else State.ACCEPTED
            yield self._relation(own or found.relation, state, found.grounds, found.sure)
        for own in stated.values():
            yield self._relation(own, State.REJECTED if own.rejected else State.ACCEPTED)

    def _declared(self) -> Iterator[Entry[Key]]:
        """There can be thousands, and few of them have anything to add."""
        catalog, counted, (word, symbol) = self.draft.catalog, self.appraising.overlaps, self._looks[State.DECLARED]
        assert catalog
        groups = (State.DECLARED.value, "relation")
        for key, link, cells in catalog.derived(declared_keys):
            if key.relation and link in counted:
                yield self._relation(key.relation, key.state)
            else:
                yield Entry(key, (word, *cells, "", ""), symbol, groups, "")

    def _relation(
        self, own: KnownRelation, state: State, grounds: Sequence[str] = (), sure: bool = False
    ) -> Entry[Key]:
        assert self.draft.catalog
        overlap = self.appraising.overlaps.get(own.link)
        goal = _goal(self.draft.catalog, own)
        evidence = (*grounds, *(overlap.sentences if overlap else ()))
        groups = ("relation", "orphans" if overlap and overlap.orphans else "")
        return self._entry(Key(state, own.child, own.key.columns, own, sure), goal, _orphans(overlap), evidence, groups)

    def _primary_keys(self) -> Iterator[Entry[Key]]:
        catalog, result = self.draft.catalog, self.appraising.result
        assert catalog
        found = {own.table: own for own in result.primary_keys} if result else {}
        for table in catalog.tables:
            given, own = () if table.primary_key else self.draft.selection(table).primary_key, found.get(table.id)
            evidence = own.evidence if own and given in ((), own.columns) else ()
            if given or own:
                key = (
                    Key(State.ACCEPTED, table.id, given)
                    if given
                    else Key(State.OPEN, table.id, own.columns if own else ())
                )
                yield self._entry(
                    replace(key, sure=bool(own and own.sure)), _("(primary key)"), "", evidence, ("primary",)
                )

    def _entry(self, key: Key, goal: str, orphans: str, evidence: Sequence[str], groups: Sequence[str]) -> Entry[Key]:
        assert self.draft.catalog
        state, symbol = self._sure_look if key.sure and key.state is State.OPEN else self._looks[key.state]
        text = " ".join(map(said, evidence))
        cells = (state, self.draft.catalog.label(key.table), ", ".join(key.columns), goal, orphans, text)
        return Entry(key, cells, symbol, (key.state.value, *groups), text)

    @property
    def _sure(self) -> list[Key]:
        return [own.subject for own in self.every if own.subject.sure and own.subject.state is State.OPEN]

    @property
    def _table(self) -> TableName | None:
        return next((key.table for key in self.selected), None)

    def _chosen(self, *states: State) -> list[Key]:
        return [key for key in self.selected if key.state in states]

    def enable_actions(self) -> None:
        self.sure_button.setEnabled(bool(self._sure))
        self.accept_button.setEnabled(bool(self._chosen(State.OPEN, State.REJECTED)))
        self.reject_button.setEnabled(any(key.relation for key in self._chosen(State.OPEN, State.ACCEPTED)))
        self.withdraw_button.setEnabled(bool(self._chosen(State.ACCEPTED, State.REJECTED)))
        for adder in self._adders:
            adder.setEnabled(bool(self.draft.catalog and self.draft.catalog.tables))

    def _accept(self, keys: Sequence[Key]) -> None:
        primary = [(key.table, key.columns) for key in keys if not key.relation]
        decide_keys(self.draft, primary, [replace(key.relation, rejected=False) for key in keys if key.relation])

    def _reject(self) -> None:
        keys = self._chosen(State.OPEN, State.ACCEPTED)
        decide_keys(self.draft, (), [replace(key.relation, rejected=True) for key in keys if key.relation])

    def _withdraw(self) -> None:
        keys = self._chosen(State.ACCEPTED, State.REJECTED)
        primary = [(key.table, ()) for key in keys if not key.relation]
        decide_keys(self.draft, primary, (), [key.relation.link for key in keys if key.relation])

    def _add_relation(self) -> None:
        RelationDialog(self, self.draft, self._table, self._count).open()

    def _count(self, relation: KnownRelation) -> None:
        """Shows the new relation, and its orphans unless a view would have to be run for them."""
        assert self.draft.catalog
        link, tables = relation.link, self.draft.catalog.by_id

        def counted(overlap: Overlap) -> None:
            self.appraising.overlaps[link] = overlap
            self.notice.hide()
            self.refresh()

        def stop() -> None:
            self._counting.cancel()
            self.notice.hide()

        for line, own in enumerate(self.shown):
            if own.subject.relation and own.subject.relation.link == link:
                self.grid.selectRow(line)
        if tables[link.child].stores_rows and tables[link.parent].stores_rows:
            work = on_stock(self.draft, lambda stock: count_orphans(stock, link, Effort()))
            self._counting.run(work, counted, self.notice.fail)
            self.notice.say("waiting", _("Counting the orphans…"), (_("Cancel"), stop))


def _orphans(overlap: Overlap | None) -> str:
    if overlap is None:
        return ""
    return number(overlap.orphans) if overlap.exact else _("{count} (sample)", count=overlap.orphans)
