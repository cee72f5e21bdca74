"""The script from its header to its last statement."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from ingestgui.disposal.dialect import Dialect, Options
from ingestgui.disposal.plan import Plan
from ingestgui.disposal.relations import Reference
from ingestgui.disposal.target import Target
from ingestgui.language import translate
from ingestgui.model.catalog import NUMBERS, Column, TableName
from ingestgui.model.text import say, sentences
from ingestgui.model.version import __version__
from ingestgui.package.event_wording import labelled


def script(
    plan: Plan, references: Sequence[Reference], options: Options, rows: Callable[[Dialect, Target], Iterable[str]]
) -> Iterator[str]:
    """Some lines at a time. `rows` gives the statements that fill a stage."""
    sql = type(plan.dialect)(plan.protocol)
    sql.options = options
    entries = [entry for group in plan.groups for entry in group]
    targets = [sql.target(own.table, own.rows, own.left_out, at) for at, own in enumerate(entries, 1)]

    def heading(sentence: str) -> str:
        return f"\n{sql.comment(sentence)}"

    yield from _header(plan, options)
    yield ""
    yield from sql.begin()
    for target in targets:
        yield heading(say("The archived rows of “{table}”", table=target.table.title))
        yield from sql.create(target)
        yield from rows(sql, target)
        yield from sql.loaded(target)
    yield heading(say("From here on, nobody else can change these rows"))
    yield from sql.lock(targets, list(dict.fromkeys(own.child for own in references if not own.declared)))
    for target in targets:
        yield heading(say("Is “{table}” as it was archived?", table=target.table.title))
        yield from _table_checks(sql, target)
    yield heading(say("Does a row that stays refer to one that goes?"))
    by_id = {target.table.id: target for target in targets}
    for own in references:
        if not (own.declared and sql.checks_declared_keys):
            yield _reference_check(sql, own, by_id)
    yield from sql.foreign_keys(targets)
    yield heading(say("Delete, children first, if no check has found anything"))
    yield from sql.finish(targets)


def _header(plan: Plan, options: Options) -> Iterator[str]:
    sql, contents = plan.dialect, plan.protocol.contents

    def paragraph(sentence: str) -> list[str]:
        return [*map(sql.comment, textwrap.wrap(translate(sentence, contents.language), 110)), "--"]

    yield from paragraph(say("Disposal script, written by ingestgui {version}", version=__version__))
    source = f"{contents.source.product} {contents.source.version}, {contents.source.url}"
    yield sql.comment(labelled(say("Package"), contents.description.name))
    yield sql.comment(labelled(say("Seal"), plan.protocol.seal))
    yield sql.comment(labelled(say("Source"), source))
    yield sql.comment(labelled(say("Export"), contents.started))
    yield "--"
    yield from paragraph(
        say(
            "THIS SCRIPT DELETES ROWS FOR GOOD: {rows} in all. Make a backup, stop the application, and run it as an "
            "administrator who sees every table:",
            rows=plan.rows,
        )
    )
    yield from (f"--   {sql.client}", "--")
    yield from paragraph(
        say(
            "It works in one transaction. It stops, says why and deletes nothing if an archived row has changed or is "
            "gone, if a table has a new column, or if a row that stays refers to one that would go."
        )
    )
    yield from paragraph(
        say("Triggers are allowed to run. What they change is not checked.")
        if options.allow_triggers
        else say("It also stops if deleting would fire a trigger.")
    )
    if options.allow_no_rollback:
        yield from paragraph(say("Tables that cannot roll back are allowed. What is deleted from them stays deleted."))
    yield from paragraph(
        say("It holds the archived values. Protect it as you do the data.")
        if sql.holds_values
        else say("It holds the keys and checksums of the archived rows. Protect it as you do the data.")
    )
    ordered = [entry for group in plan.groups for entry in group]
    for entry in (*ordered, *(own for own in plan.entries if not own.rows)):
        facts = {"table": entry.table.title, "rows": entry.rows, "all": entry.table.rows, "reason": entry.reason}
        yield sql.comment(
            say("Deletes from “{table}”: {rows} of {all} archived rows ({reason})", **facts)
            if entry.rows
            else say("Keeps “{table}” ({reason})", **facts)
        )
    yield "--"
    for notice in plan.notices:
        yield from paragraph(sentences(say("NOTE"), notice.table, notice.text, separator=": "))


def _table_checks(sql: Dialect, target: Target) -> Iterator[str]:
    table, stage = target.table.title, target.stage
    yield sql.check(
        say("“{table}”: archived rows that the script could not load", table=table),
        f"SELECT {target.rows} - coalesce(sum(times), 0) FROM {stage}",
    )
    yield sql.check(say("“{table}”: columns that are new since the export", table=table), sql.unknown_columns(target))
    if not sql.options.allow_triggers:
        yield sql.check(say("“{table}”: triggers or rules that deleting would fire", table=table), sql.triggers(target))
    yield from sql.further_checks(target)
    yield sql.statement(f"INSERT INTO {stage}_found SELECT s.n, count(*)\nFROM {sql.joined(target, 't')}\nGROUP BY s.n")
    differing = f"FROM {stage} s LEFT JOIN {stage}_found f ON f.n = s.n WHERE coalesce(f.times, 0) <> s.times"
    yield sql.check(
        say("“{table}”: archived rows that have changed, are gone, or have a twin that is not archived", table=table),
        f"SELECT count(*) {differing}",
    )
    named = f"SELECT -{sql.steps}, 1, {sql.key_text(target)} {differing} ORDER BY s.n"
    yield sql.statement(f"INSERT INTO {sql.ledger} {sql.first(named)}")


def _reference_check(sql: Dialect, reference: Reference, targets: Mapping[TableName, Target]) -> str:
    parent, child = targets[reference.parent], reference.record
    own, other = [], []
    for name, parent_name in zip(reference.columns, reference.parent_columns, strict=True):
        ends = [_column(child.columns if child else (), name), _column(parent.table.columns, parent_name)]
        kinds = {column and column.kind for column in ends}
        alike = reference.declared or (None not in kinds and (len(kinds) == 1 or kinds <= NUMBERS))
        own.append(sql.related(f"c.{sql.quote(name)}", ends[0], alike=alike))
        other.append(sql.related(f"p.{sql.quote(parent_name)}", ends[1], alike=alike))
    condition = sql.referring(own, other, sql.joined(parent, "p", by_key=True))
    if reference.child in targets:
        condition += f"\nAND NOT {sql.doomed(targets[reference.child], 'c')}"
    sentence = say(
        "“{table}”: rows that would stay, and whose {columns} refers to rows to be deleted from “{parent}”",
        table=child.title if child else reference.child.name,
        columns=", ".join(reference.columns),
        parent=parent.table.title,
    )
    origin = sql.origin(child) if child else sql.name(reference.child)
    return sql.check(sentence, f"SELECT count(*) FROM {origin} c\nWHERE {condition}")


def _column(columns: Sequence[Column], name: str) -> Column | None:
    return next((column for column in columns if column.name == name), None)
