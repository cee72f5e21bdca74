"""Checks a source before an export: connection, rights, consistency and exactness. No view is run."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from enum import StrEnum

from ingestgui.export.plan import nothing_there
from ingestgui.export.preview import Glimpse
from ingestgui.export.readings import access_problem
from ingestgui.log import logger
from ingestgui.model.address import parse_address
from ingestgui.model.catalog import Catalog, Consistency, SourceInfo, Table, TableType
from ingestgui.model.errors import Cause, InputError, SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say
from ingestgui.model.values import Cell, Large, Lines, Rows, Start
from ingestgui.sources.base import Probe, Reading, Source


class Topic(StrEnum):
    CONNECTION = "connection"
    RIGHTS = "rights"
    CONSISTENCY = "consistency"
    VALUES = "values"


class Status(StrEnum):
    PASS = "pass"
    INFO = "info"
    WARNING = "warning"
    FAIL = "fail"


TITLES = {
    Topic.CONNECTION: say("Connection"),
    Topic.RIGHTS: say("Rights"),
    Topic.CONSISTENCY: say("Consistency"),
    Topic.VALUES: say("Exact values"),
}
_STATUSES = {Level.INFO: Status.INFO, Level.WARNING: Status.WARNING, Level.FAILURE: Status.FAIL}


@dataclass(frozen=True)
class Check:
    topic: Topic
    status: Status
    text: str
    subject: str = ""
    """The table or the type that it is about."""


@dataclass(frozen=True)
class Diagnosis:
    info: SourceInfo
    checks: tuple[Check, ...]

    def count(self, status: Status) -> int:
        return sum(check.status is status for check in self.checks)

    @property
    def passed(self) -> bool:
        return not self.count(Status.FAIL)

    @property
    def verdict(self) -> str:
        failed, warnings = self.count(Status.FAIL), self.count(Status.WARNING)
        if failed:
            return say("Failed checks: {failed}. Warnings: {warnings}.", failed=failed, warnings=warnings)
        return say("No check failed. Warnings: {warnings}.", warnings=warnings) if warnings else say("No check failed.")


def diagnose(source: Source) -> Diagnosis:
    """Raises SourceError only if the catalog cannot be read or the connection is lost."""
    catalog = source.catalog()
    checks = (*_connection(catalog.info), *_rights(source, catalog), _consistency(source, catalog))
    return Diagnosis(catalog.info, (*checks, *_values(source, catalog)))


def _connection(info: SourceInfo) -> Iterator[Check]:
    text = say(
        "Connected to {product}, with the driver {driver}.",
        product=f"{info.product} {info.version}".strip(),
        driver=f"{info.driver} {info.driver_version}".strip(),
    )
    yield Check(Topic.CONNECTION, Status.PASS, text)
    if info.encryption == "none":
        text = say("The connection is not encrypted, so others on the network could read the data.")
        yield Check(Topic.CONNECTION, Status.WARNING, text)
    elif info.encryption:
        yield Check(Topic.CONNECTION, Status.PASS, say("The connection is encrypted ({how}).", how=info.encryption))
    elif parse_address(info.url)[0].host:
        yield Check(Topic.CONNECTION, Status.INFO, say("The driver does not say whether the connection is encrypted."))


def _rights(source: Source, catalog: Catalog) -> Iterator[Check]:
    found = {table.id: list(_table_checks(source, table, catalog.label(table.id))) for table in catalog.tables}
    stored = [table for table in catalog.tables if table.stores_rows]
    readable = sum(all(check.status is not Status.FAIL for check in found[table.id]) for table in stored)
    for file in catalog.files:
        if file.problem:
            yield Check(Topic.RIGHTS, Status.FAIL if file.plain else Status.WARNING, file.problem, file.path)
    if not catalog.tables and not catalog.files:
        yield Check(Topic.RIGHTS, Status.FAIL, nothing_there(catalog))
    else:
        text = say("Tables that can be read in full: {readable} of {all}.", readable=readable, all=len(stored))
        yield Check(Topic.RIGHTS, Status.PASS if readable == len(stored) else Status.INFO, text)
    if views := sum(table.type is TableType.VIEW for table in catalog.tables):
        yield Check(Topic.RIGHTS, Status.INFO, say("Views, which this check does not run: {views}.", views=views))
    yield from (_of_notice(notice, notice.table) for notice in catalog.notices)
    for checks in found.values():
        yield from checks


def _of_notice(notice: Notice, subject: str) -> Check:
    return Check(Topic.RIGHTS, _STATUSES[notice.level], notice.text, subject)


def _table_checks(source: Source, table: Table, label: str) -> Iterator[Check]:
    reading = Reading(table, table.columns)
    if problem := access_problem(reading):
        # Only what an export of every table would stumble over is a failure.
        status = Status.INFO if table.empty else Status.FAIL if table.stores_rows else Status.WARNING
        yield Check(Topic.RIGHTS, status, problem, label)
    elif table.type is TableType.TABLE:
        try:
            yield from (_of_notice(notice, label) for notice in source.concerns(reading))
            if table.layout or source.checks_values:  # a file has no server that vouches for its last rows
                with closing(source.stream(reading, Glimpse)) as stream:
                    yield from (_of_notice(piece, label) for piece in stream if isinstance(piece, Notice))
        except (InputError, SourceError) as error:
            yield Check(Topic.RIGHTS, Status.FAIL, _message(error), label)


def _message(error: InputError | SourceError) -> str:
    if isinstance(error, SourceError) and error.cause is Cause.CONNECTION_LOST:
        raise error
    return error.message


def _consistency(source: Source, catalog: Catalog) -> Check:
    isolation = source.isolation([table for table in catalog.tables if table.stores_rows and not table.problem])
    status = Status.WARNING if isolation.consistency is Consistency.PARTIAL else Status.PASS
    return Check(Topic.CONSISTENCY, status, isolation.explanation)


def _values(source: Source, catalog: Catalog) -> list[Check]:
    checks = [check_probe(source, catalog, probe) for probe in source.probes()]
    untested = say("This kind of source has no test values, so exactness was not checked.")
    return checks or [Check(Topic.VALUES, Status.INFO, untested)]


def check_probe(source: Source, catalog: Catalog, probe: Probe) -> Check:
    try:
        table = source.describe_query("probe", probe.sql, catalog)
    except (InputError, SourceError) as error:
        # An older server may lack the type, and then holds no such value either.
        logger.info("The test value for %s was not taken: %s", probe.type, _message(error))
        text = say("Not checked, since the database does not take the test value. The log has its answer.")
        return Check(Topic.VALUES, Status.WARNING, text, probe.type)
    # Without a limit a source takes its fast path, and with one its careful path.
    for limit, path in ((None, say("the fast path")), (2, say("the careful path"))):
        try:
            arrived = _arriving(source, Reading(table, table.columns), limit)
        except (InputError, SourceError) as error:
            return Check(Topic.VALUES, Status.FAIL, _message(error), probe.type)
        if arrived != [probe.expected]:
            text = say(
                "{expected} arrived as {arrived} on {path}. Do not rely on columns of this type.",
                expected=_shown(probe.expected),
                arrived=", ".join(map(_shown, arrived)) or say("no row"),
                path=path,
            )
            return Check(Topic.VALUES, Status.FAIL, text, probe.type)
    return Check(Topic.VALUES, Status.PASS, say("{value} arrived exactly.", value=_shown(probe.expected)), probe.type)


def _arriving(source: Source, reading: Reading, limit: int | None) -> list[str | None]:
    values: list[str | None] = []
    with closing(source.stream(reading, Glimpse, limit)) as stream:
        for piece in stream:
            if isinstance(piece, Start):
                values = []
            elif isinstance(piece, Rows):
                values += map(_of_cell, piece.columns[0])
            elif isinstance(piece, Lines) and piece.count:
                values.append(_of_line(piece.data.decode(errors="backslashreplace")))
    return values


def _of_cell(cell: Cell) -> str | None:
    if isinstance(cell, Large):
        assert isinstance(cell.spool, Glimpse)
        return cell.spool.start.hex() if cell.binary else cell.spool.start.decode(errors="backslashreplace")
    return cell.hex() if isinstance(cell, bytes) else cell


def _of_line(line: str) -> str | None:
    field = line.removesuffix("\n")
    return field[1:-1].replace('""', '"') if field.startswith('"') else field or None


def _shown(value: str | None) -> str:
    if value is None:
        return "NULL"
    return "“" + "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in value) + "”"
