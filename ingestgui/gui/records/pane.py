"""The tab for whole records: the master table, the relations that are followed, and the rows that result."""

from collections import defaultdict
from dataclasses import replace

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame

from ingestgui.export.plan import Plan
from ingestgui.export.readings import filter_text, reading_of
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid, Remarks, one_line, remarks_of
from ingestgui.gui.kit.lazy import Mapped, is_large
from ingestgui.gui.kit.widgets import Line, button, card, choice, label, panel, row, split, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.records.counting import Counter
from ingestgui.gui.records.relation_list import RelationList
from ingestgui.model.catalog import Table, TableName
from ingestgui.model.job import Job
from ingestgui.model.relations import KnownRelation, known_relations, stating
from ingestgui.model.text import listed
from ingestgui.package.records import Share
from ingestgui.package.share_wording import grounds, sample_text

_OWN_NOTICES = ("no-records", "came-along", "matched-loosely", "without-record", "parent-filtered", "beside-records")


class RecordsPane(QFrame):
    filter_wanted = Signal(object)
    keys_wanted = Signal()

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._shown: Job | None = None
        self._relations: list[KnownRelation] = []
        self._offered: list[TableName] = []
        self._candidates: list[int] = []
        self.master = choice(_("Master table"))
        self.master.setMinimumWidth(220)
        self.master.activated.connect(self._choose_master)
        self._filter = Line(role="quiet")
        self._filter_button = button(_("Filter…"), lambda: self.filter_wanted.emit(self._masters()[0]))
        top = row(
            label(_("Master table"), "strong", wrap=False),
            self.master,
            self._filter_button,
            self._filter,
            gap=10,
            grow=self._filter,
        )
        text = _(
            "Choose the table whose rows are the records, such as the clients, and filter it. Each record brings the "
            "rows that refer to it, and then the rows that those refer to."
        )
        self.relations = RelationList()
        self.relations.lines.switched.connect(self._switched)
        self.hint, self.banner = Banner(), Banner()
        self.tables, self.remarks = Grid(_("Rows that are taken")), Remarks(_("Warnings"), 110)
        self.counter = Counter(self, draft, self.banner, self._counted)
        left = stack(label(_("Relations to follow"), "strong"), self.relations, gap=6)
        heading = label(_("Rows that are taken"), "strong")
        right = stack(heading, self.banner, self.tables, self.remarks, gap=6, grow=self.tables)
        self.candidates = Grid(_("Tables that others refer to"))
        self.candidates.activated.connect(self._take_candidate)
        self._take = button(_("Make it the master table"), self._take_candidate)
        self.candidates.row_chosen.connect(lambda: self._take.setEnabled(True))
        caption = label(_("Tables that others refer to"), "strong")
        self._room = panel(stack(row(caption, self._take, grow=caption), self.candidates, gap=6))
        self._sides = split(panel(left), panel(right), (400, 720))
        content = stack(card(top, label(text, "quiet"), gap=6, margin=12), self.hint, self._sides, self._room)
        for widget in (self._sides, self._room):
            content.setStretchFactor(widget, 1)
        self.setLayout(content)
        self._sides.hide()
        self._pause = QTimer(self, singleShot=True, interval=20)  # the click is painted first
        self._pause.timeout.connect(self._refresh)
        draft.changed.connect(self._pause.start)
        draft.restructured.connect(self._pause.start)

    def showEvent(self, event: QShowEvent) -> None:
        catalog = self._draft.catalog
        self._pause.start() if catalog and is_large(catalog.tables) else self._refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.counter.busy:
            self.counter.stop()

    def _masters(self) -> list[TableName]:
        return sorted(self._draft.reach.masters)

    def _choose_master(self, index: int) -> None:
        draft = self._draft
        assert draft.catalog
        table = draft.catalog.by_id[self._offered[index - 1]] if index > 0 else None
        earlier = [draft.catalog.by_id[id_] for id_ in self._masters()[:1]]
        if table:  # first, or it would be unticked together with all that the earlier one brought
            draft.before_ticking() if table.id in draft.ticked else draft.tick([table], True)
            draft.revise(table, replace(draft.selection(table), master=True, all_rows=False))
        for old in earlier:
            draft.revise(old, replace(draft.selection(old), master=old is table))

    def _take_candidate(self) -> None:
        self._choose_master(self._candidates[self.candidates.currentIndex().row()])

    def _list_candidates(self, places: dict[TableName, int]) -> None:
        catalog = self._draft.catalog
        assert catalog
        children: dict[TableName, set[str]] = defaultdict(set)
        for own in known_relations(catalog, self._draft.base.relations):
            if not own.rejected and own.key.parent in places and own.child != own.key.parent:
                children[own.key.parent].add(catalog.label(own.child))
        tables = [catalog.by_id[id_] for id_ in children]
        tables.sort(key=lambda table: (-len(children[table.id]), -(table.estimated_rows or 0)))
        self._candidates = [places[table.id] for table in tables]

        def cells(table: Table) -> tuple[str, str, str]:
            estimate = "" if table.estimated_rows is None else f"≈ {number(table.estimated_rows)}"
            return catalog.label(table.id), estimate, listed(sorted(children[table.id]))

        rows = Mapped(cells, tables)
        self.candidates.show_rows((_("Table"), _("Rows (est.)"), _("Referred to by")), rows, (1,))
        self._take.setEnabled(False)

    def _switched(self, relation: KnownRelation, follow: bool) -> None:
        draft = self._draft
        assert draft.catalog
        changed = replace(relation, follow=follow)
        draft.edit(replace(draft.base, relations=stating(draft.catalog, draft.base.relations, changed)))

    def _refresh(self) -> None:
        draft, catalog = self._draft, self._draft.catalog
        if not (self.isVisible() and catalog) or (job := draft.job()) == self._shown:
            return
        self._shown, masters = job, self._masters()
        offered = [table.id for table in catalog.tables if not table.problem]
        if offered != self._offered or not self.master.count():
            self._offered = offered
            self.master.clear()
            self.master.addItems([_("none"), *(one_line(catalog.label(id_)) for id_ in offered)])
        places = {id_: place for place, id_ in enumerate(offered, 1)}
        self.master.setCurrentIndex(places.get(masters[0], 0) if masters else 0)
        self._filter.setText("; ".join(map(self._choice_text, masters)))
        for widget in (self._filter_button, self._sides):
            widget.setVisible(bool(masters))
        self._room.setVisible(not masters)
        self.remarks.show_remarks([])
        if masters:
            self._list_relations()
            self._list_tables({})
        self.hint.hide()
        if masters and not self._relations:
            text = _("No relation leads to the master table, so nothing comes along with its rows.")
            self.hint.say("warning", text, (_("Find relations"), self.keys_wanted.emit))
        if not masters:
            self._list_candidates(places)
        if not (masters or self._candidates):
            text = _("The source declares no relations. Whole records need them.")
            self.hint.say("info", text, (_("Find relations"), self.keys_wanted.emit))
        self.counter.offer() if masters else self.counter.stop()

    def _choice_text(self, id_: TableName) -> str:
        draft = self._draft
        assert draft.catalog
        table = draft.catalog.by_id[id_]
        selection = draft.selection(table)
        sample = said(sample_text(selection.sample)) if selection.sample else ""
        text = " · ".join(filter(None, (filter_text(reading_of(table, selection)), sample))) or _("all rows")
        return f"{table.name}: {text}" if len(self._masters()) > 1 else text

    def _list_relations(self) -> None:
        draft, reach = self._draft, self._draft.reach
        assert draft.catalog
        above, reached = reach.masters | reach.belonging | reach.left_out, reach.tables
        self._relations = [
            own
            for own in known_relations(draft.catalog, draft.base.relations)
            if not own.rejected and (own.key.parent in above or own.child in reached or not own.follow)
        ]
        self._relations.sort(key=lambda own: own.link)
        self.relations.show_relations(draft.catalog, self._relations)

    def _list_tables(self, shares: dict[TableName, Share]) -> None:
        draft, reach = self._draft, self._draft.reach
        assert draft.catalog
        chosen, belonging, reached = draft.chosen(), reach.belonging, draft.reachable
        catalog = draft.catalog
        grades = (
            (("master", "warning"), _("master table")),
            (("link", "accent_text"), _("belongs to the records")),
            (("link", "quiet"), _("is referred to")),
            (("table", "quiet"), _("not cut down to the records")),
            (("remove", "quiet"), _("left out")),
        )

        def rank(id_: TableName) -> int:
            if id_ not in chosen or not chosen[id_].cut:
                return 3 if id_ in chosen else 4
            return 0 if id_ in reach.masters else 1 if id_ in belonging else 2

        def cells(line: tuple[int, str, TableName]) -> tuple[str, ...]:
            grade, name, id_ = line
            share, estimate = shares.get(id_), catalog.by_id[id_].estimated_rows
            if share:
                return name, number(share.rows), number(share.source_rows), said(grounds(share)) or grades[grade][1]
            return name, "", "" if estimate is None else f"≈ {number(estimate)}", grades[grade][1]

        lines = sorted((rank(id_), catalog.label(id_), id_) for id_ in chosen.keys() | reached)
        header = (_("Table"), _("Taken"), _("In the source"), _("Why"))
        self.tables.show_rows(header, Mapped(cells, lines), (1, 2), Mapped(lambda own: grades[own[0]][0], lines))

    def _counted(self, plan: Plan) -> None:
        self._list_tables({own.table.id: own.share for own in plan.tables if own.share})
        self.remarks.show_remarks(remarks_of(own for own in plan.notices if own.code in _OWN_NOTICES))
