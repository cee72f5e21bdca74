"""Works out which rows whole records and samples take, and what the archivist should know of that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace

from ingestgui.appraisal.records.gather import Gathered, Part, gather, scratch_database
from ingestgui.appraisal.records.picking import Picker
from ingestgui.export.plan import Plan, PlannedTable
from ingestgui.export.preview import Glimpse, Preview, first_rows
from ingestgui.export.readings import access_problem, filter_text
from ingestgui.model.catalog import TableName
from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported
from ingestgui.model.relations import Link
from ingestgui.model.text import listed, say, sentences
from ingestgui.package.share_wording import sample_text
from ingestgui.sources.base import Reading, Source


@dataclass(frozen=True)
class Subset:
    plan: Plan
    """With each table's share. If the rows could not be worked out, the tables that depend on it are going to fail."""
    pickers: Mapping[TableName, Picker]

    def picked(self, planned: PlannedTable) -> str:
        """A checksum by which a resume knows that the same rows are taken; empty if there can be none."""
        picker = self.pickers.get(planned.table.id)
        return picker.digest() if picker else ""


@contextmanager
def subset_of(plan: Plan, source: Source, cancel: CancelToken, progress: OnProgress = unreported) -> Iterator[Subset]:
    """Within an export, the snapshot must have begun."""
    if not plan.picks_rows:
        yield Subset(plan, {})
        return
    parts = _parts(plan)
    current = next(iter(parts))

    def on_rows(table: TableName, rows: int) -> None:
        nonlocal current
        current = table
        progress(Progress(Stage.GATHERING, plan.catalog.label(table), rows))

    with scratch_database(cancel) as database:
        try:
            for id_, part in parts.items():
                current = id_
                if problem := access_problem(replace(part.reading, columns=())):
                    raise SourceError(Cause.RIGHTS, problem)
            gathered = gather(source, parts, plan.reach, database, cancel, on_rows)
        except SourceError as error:
            if error.cause is Cause.CONNECTION_LOST:
                raise
            subset = Subset(_failing(plan, plan.catalog.label(current), error), {})
        else:
            pickers = {
                own.table.id: Picker(source, own.reading, gathered.ledgers[own.table.id], gathered.shares[own.table.id])
                for own in plan.tables
                if own.is_picked
            }
            subset = Subset(_with_shares(plan, gathered), pickers)
        yield subset


def hold_still(plan: Plan, source: Source) -> None:
    """Keys and rows are read one after the other, and must show the same state."""
    if plan.picks_rows:
        source.begin_snapshot(plan.read_tables)


def counted(plan: Plan, source: Source, cancel: CancelToken, progress: OnProgress = unreported) -> Plan:
    """The plan with the rows that an export would take now."""
    hold_still(plan, source)
    with subset_of(plan, source, cancel, progress) as subset:
        return subset.plan


def picked_preview(
    plan: Plan, planned: PlannedTable, source: Source, limit: int, cancel: CancelToken
) -> tuple[int, Preview]:
    """How many rows are taken of one of the tables, and the first ones. The source is not to be used afterwards."""
    hold_still(plan, source)
    with subset_of(plan, source, cancel) as subset:
        planned = subset.plan.tables[plan.tables.index(planned)]
        if planned.share is None:
            raise SourceError(Cause.QUERY, planned.problem)
        with closing(subset.pickers[planned.table.id].stream(Glimpse, lambda _spool: None)) as stream:
            return planned.share.rows, first_rows(stream, limit)


def _parts(plan: Plan) -> dict[TableName, Part]:
    reached = plan.reach.tables | plan.reach.left_out
    parts = {
        own.table.id: Part(own.reading, own.selection.sample)
        for own in plan.tables
        if own.is_picked or own.table.id in reached
    }
    passed = sorted(reached - parts.keys())
    return parts | {id_: Part(Reading(plan.catalog.by_id[id_], ())) for id_ in passed}


def _failing(plan: Plan, table: str, error: SourceError) -> Plan:
    cause = say("The rows to take could not be worked out, because “{table}” could not be read.", table=table)
    problem = sentences(cause, error.message)
    tables = tuple(replace(own, problem=own.problem or problem) if own.is_picked else own for own in plan.tables)
    notice = Notice(Level.FAILURE, "unreadable", problem, table)
    return replace(plan, tables=tables, notices=(*plan.notices, notice))


def _with_shares(plan: Plan, gathered: Gathered) -> Plan:
    tables = tuple(replace(own, share=gathered.shares[own.table.id]) if own.is_picked else own for own in plan.tables)
    whole = {plan.catalog.label(own.table.id) for own in tables if own.share and own.has_every_row}
    down, referring = set(plan.reach.down), defaultdict(list)
    for link in gathered.joints:
        referring[link.child].append(link)
    notices: list[Notice] = []
    for own in tables:
        if own.share:
            notices += _master_notices(plan, own, gathered)
            notices += _link_notices(plan, own.title, gathered, referring[own.table.id], down)
    return replace(
        plan,
        tables=tables,
        omissions=tuple(own for own in plan.omissions if not (own.what == "rows" and own.table in whole)),
        notices=(*plan.notices, *notices),
    )


def _master_notices(plan: Plan, planned: PlannedTable, gathered: Gathered) -> Iterator[Notice]:
    share, title = planned.share, planned.title
    if share and share.master and not share.chosen:
        yield Notice(Level.WARNING, "no-records", say("Its filter chooses no record."), title)
    if share and share.master and share.rows > share.chosen:
        ends = {(own.link.child, own.link.parent) for own in gathered.fruitful if own.end == planned.table.id}
        label = plan.catalog.label
        text = say(
            "Rows that were not chosen as records come along: {count}. So may rows of other tables that are theirs. "
            "To keep them out, switch off the relation that does not say whom a row belongs to: {relations}.",
            count=share.rows - share.chosen,
            relations=listed(
                f"{label(own.child)} ({', '.join(own.columns)}) → {label(own.parent)}"
                for own in gathered.joints
                if (own.child, own.parent) in ends
            ),
        )
        yield Notice(Level.WARNING, "came-along", text, title)


def _link_notices(plan: Plan, title: str, gathered: Gathered, links: list[Link], down: set[Link]) -> Iterator[Notice]:
    for link in links:
        joint = gathered.joints[link]
        names = {"columns": ", ".join(link.columns), "parent": plan.catalog.label(link.parent)}
        if joint.near:
            text = say(
                "Rows whose {columns} matches one row of “{parent}” only apart from case, spaces or spelling: {count} "
                "in the source. They are taken as referring to it, though the check of relations calls them orphans.",
                count=joint.near,
                **names,
            )
            yield Notice(Level.INFO, "matched-loosely", text, title)
        if joint.orphans and link in down:
            text = say(
                "Rows whose {columns} matches no row of “{parent}” in the source: {count}. This relation brings them "
                "to no record.",
                count=joint.orphans,
                **names,
            )
            yield Notice(Level.WARNING, "without-record", text, title)


def rows_text(planned: PlannedTable) -> str:
    """Which of its rows are taken, in short."""
    selection = planned.selection
    text = sentences(
        say("master table") if selection.master else say("rows of the records") if selection.cut else "",
        filter_text(planned.reading),
        sample_text(selection.sample) if selection.sample else "",
        separator="; ",
    )
    return text or say("all rows")
