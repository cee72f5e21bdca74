"""Carries out a plan: all tables, checked against the package, or none."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ingestgui.access.restore.connecting import open_target
from ingestgui.access.restore.digest import Digest
from ingestgui.access.restore.meter import Meter
from ingestgui.access.restore.plan import Plan, Remark, TablePlan
from ingestgui.access.restore.prepare import obstacles
from ingestgui.access.restore.target import Target
from ingestgui.model.errors import Cause, IngestError, JobError, SourceError
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.text import listed, say, sentences
from ingestgui.package.payload import Payload


@dataclass(frozen=True)
class Restored:
    compared: bool
    """Whether the values were read back. The rows are always counted."""
    remarks: tuple[Remark, ...]
    """About planned keys that the database refused."""


def restore(
    plan: Plan,
    *,
    password: str | None = None,
    compare: bool = True,
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Restored:
    cancel = cancel or CancelToken()
    _refuse(plan.obstacles)
    payload = Payload(plan.package, cancel)
    meter = Meter(progress, (table.source for table in plan.tables), 1 + compare)
    with open_target(plan.address, password, payload.contents, cancel) as target:
        with target.guarded():
            _refuse(list(obstacles(target, [table.id for table in plan.tables])))
        try:
            with cancel.interrupting(target.interrupt), target.guarded():
                meter.begin(say("Creating the tables"))
                target.create(plan.tables)
                for table in plan.tables:
                    with _blaming_damage(payload, table), target.guarded(table.title):
                        _fill(target, table, payload, meter, compare)
                meter.begin(say("Creating the keys"))
                remarks = tuple(target.add_keys(plan.tables))
                for table in plan.tables:
                    _check_count(table, target.count(table))
            cancel.check()
            with target.guarded():
                target.publish()
        except BaseException as error:
            left = target.discard()
            if isinstance(error, IngestError):
                error.message = sentences(error.message, _aftermath(left), separator="\n")
                error.args = (error.message,)
            elif left:
                raise IngestError(sentences(say("The restore failed."), _aftermath(left))) from error
            raise
    return Restored(compare, remarks)


def _refuse(found: list[Remark]) -> None:
    if found:
        problems = [sentences(remark.table, remark.text, separator=": ") for remark in found]
        raise JobError(say("The package cannot be restored there. Nothing was created."), problems)


def _aftermath(left: list[str]) -> str:
    if left:
        return say(
            "Cleaning up failed. Look for these tables in the target and remove them: {names}.", names=listed(left, 20)
        )
    return say("None of the package's tables was left in the target.")


@contextmanager
def _blaming_damage(payload: Payload, table: TablePlan) -> Iterator[None]:
    """A file's checksum is known only at its end, and the database may stumble over a changed value before that."""
    try:
        yield
    except (SourceError, ValueError, KeyError):
        deque(payload.blocks(table.source), 0)
        raise


def _fill(target: Target, table: TablePlan, payload: Payload, meter: Meter, compare: bool) -> None:
    width = len(table.columns)
    sent, found = Digest(width), Digest(width)
    batches = meter.batches(payload, table.source, say("Loading {table}", table=table.title))
    target.load(table, batches, sent if compare else None)
    if not compare:
        return
    meter.begin(say("Comparing {table}", table=table.title))
    for columns in target.read_back(table):
        found.add(columns)
        meter.advance(len(columns[0]), width)
    _check_count(table, found.rows)
    if (found.of_rows, found.of_columns) != (sent.of_rows, sent.of_columns):
        sums = zip(table.columns, found.of_columns, sent.of_columns, strict=True)
        changed = [column for column, one, other in sums if one != other] or table.columns
        text = say(
            "The database changed values of table “{table}”, in these columns: {columns}.",
            table=table.title,
            columns=listed(column.source.name for column in changed),
        )
        raise SourceError(Cause.VALUE, text)


def _check_count(table: TablePlan, rows: int) -> None:
    if rows != table.source.rows:
        text = say(
            "Table “{table}” has {expected} rows in the package, but {found} in the database.",
            table=table.title,
            expected=table.source.rows,
            found=rows,
        )
        raise SourceError(Cause.VALUE, text)
