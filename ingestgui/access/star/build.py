"""Makes the star package, and seals it only when the original is accounted for."""

import uuid
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from ingestgui.access import mixed
from ingestgui.access.engine import Engine
from ingestgui.access.star import describing, logbook, model_xml, wording
from ingestgui.access.star.accounting import Accountant
from ingestgui.access.star.design import Design
from ingestgui.access.star.design_file import dump_design
from ingestgui.access.star.model import Account, Model, Purpose, Role, StarColumn, StarPackage, StarTable
from ingestgui.access.star.picture import model_svg
from ingestgui.access.star.proposal import propose
from ingestgui.access.star.selecting import select_rows
from ingestgui.access.star.shaping import shape
from ingestgui.access.star.survey import original, take_survey
from ingestgui.access.star.workspace import Action, Rule, Workspace
from ingestgui.export.carrying import carried_notes, carry_files
from ingestgui.export.closing import software
from ingestgui.export.deriving import Derived, Made, new_package, recheck, seal_derived
from ingestgui.jobfile import parse_job
from ingestgui.model.catalog import Kind
from ingestgui.model.documentation import Category
from ingestgui.model.lineage import Descent
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, Tally, unreported
from ingestgui.model.text import say
from ingestgui.model.values import Cell, Rows
from ingestgui.package import formats, layout, pages
from ingestgui.package.fixity import Hasher
from ingestgui.package.folder import Folder
from ingestgui.package.history import AttachmentRecord
from ingestgui.package.payload import Payload, TableFiles
from ingestgui.package.reader import open_package
from ingestgui.package.records import Contents, FileRecord, Software, TableRecord, now
from ingestgui.package.spill import Scratch
from ingestgui.package.target import check_target
from ingestgui.package.update import check_author
from ingestgui.package.writer import PackageWriter

_RULES = {Role.FACT: Rule.FACT, Role.DIMENSION: Rule.DIMENSION, Role.COPY: Rule.COPY}


def make_stars(
    package: Path,
    target: Path,
    design: Design | None = None,
    *,
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> StarPackage:
    """The original is only read. Each file that is used is held against its protocol."""
    target, cancel = target.absolute(), cancel or CancelToken()
    check_author(author)
    check_target(target)
    payload = original(open_package(package), cancel)
    job = replace(parse_job(b"".join(payload.chunks(payload.file(layout.JOB))).decode(errors="replace")), since="")
    with Engine(payload.package) as engine:
        workspace = Workspace(engine, cancel)
        model = shape(propose(take_survey(payload.protocol, workspace, progress), design or Design()))
        workspace.actions += logbook.decisions(model.proposal)
        with new_package(target, job, cancel) as writer:
            making = _Making(payload, model, workspace, writer, progress, cancel)
            tables = making.tables()
            engine.close()  # its memory is of more use to the checks
            records = [own.record for own in tables]
            accounts = making.account(records)
            progress(Progress(Stage.SEALING, fraction=1))
            making.document(records, accounts)
            derived = Derived(_contents(payload, model), job, tables, tuple(describing.meanings(model)))
            named = {record.title: record for record in records}
            homes = {(0, title): named[name] for title, name in model.homes.items()}
            notes = partial(carried_notes, [payload], homes)
            exported = seal_derived(recheck(derived, writer, cancel), writer, author, cancel, notes)
    return StarPackage(exported, model, accounts)


def _contents(payload: Payload, model: Model) -> Contents:
    protocol, contents = payload.protocol, payload.contents
    return replace(
        contents,
        identifier=str(uuid.uuid4()),
        description=replace(contents.description, coverage=protocol.coverage),
        software=(*software(), Software("DuckDB", duckdb.__version__)),
        notices=tuple(describing.notices(model, contents.notices)),
        ancestors=(*contents.ancestors, protocol.as_ancestor(Descent.STAR)),
    )


def _cells(own: StarColumn, values: Sequence[Any]) -> Sequence[Cell]:
    if own.purpose in (Purpose.KEY, Purpose.REFERENCE):
        return list(map(str, values))
    return list(map(mixed.from_sql, values)) if own.column.kind is Kind.MIXED else values


class _Making:
    def __init__(
        self,
        payload: Payload,
        model: Model,
        workspace: Workspace,
        writer: PackageWriter,
        progress: OnProgress,
        cancel: CancelToken,
    ) -> None:
        self._payload, self._model, self._workspace, self._writer = payload, model, workspace, writer
        self._progress, self._cancel = progress, cancel
        self._rows = sum(table.source.rows for table in model.tables if not table.group)

    def tables(self) -> tuple[Made, ...]:
        model, tally = self._model, Tally(Stage.ARRANGING, self._rows, self._progress)
        stems = layout.file_stems([table.name for table in model.tables])
        made = tuple(self._table(table, stem, tally) for table, stem in zip(model.tables, stems, strict=True))
        # Stored values keep their paths, since those are the text of their cells.
        for file in self._payload.contents.files:
            if file.path.startswith(layout.LOBS) and file.table in model.homes:
                tally.advance(file.table, 0)
                self._writer.copy(replace(file, table=model.homes[file.table]), self._payload.chunks(file))
        carry_files([self._payload], self._writer)
        return made

    def _table(self, table: StarTable, stem: str, tally: Tally) -> Made:
        started, sql = now(), select_rows(table, self._payload.protocol, self._workspace)
        record, file = describing.table_record(table, self._model, sql), self._writer.table(table.name, stem)
        text = say("{place}: {problem}", place=table.name, problem=wording.table_origin(table, self._model))
        tally.advance(table.name, 0)
        try:
            file.start(record.columns, record.primary_key)
            with closing(self._workspace.batches(Action(_RULES[table.role], text, sql, table.name))) as batches:
                for batch in batches:
                    file.add(Rows(list(map(_cells, table.columns, zip(*batch, strict=True)))))
                    tally.advance(table.name, len(batch))
            file.finish()
        except BaseException:
            file.discard()
            raise
        self._writer.include(file.files)
        columns = tuple(replace(own, irregular=file.observations.irregular[own.name]) for own in record.columns)
        path = layout.table_path(stem)
        record = replace(record, path=path, rows=file.rows, columns=columns, started=started, finished=now())
        return Made(record, file.observations)

    def account(self, records: Sequence[TableRecord]) -> list[Account]:
        writer, tally = self._writer, Tally(Stage.COMPARING, self._rows, self._progress)
        written = TableFiles(Folder(writer.folder), writer.files, self._cancel)
        accountant = Accountant(self._model, self._payload, written, records, Scratch(self._cancel, writer.scratch))
        for table in self._model.tables:
            accountant.check(table, partial(tally.advance, table.name))
        return accountant.accounts()

    def document(self, records: Sequence[TableRecord], accounts: Sequence[Account]) -> None:
        model, writer, protocol = self._model, self._writer, self._payload.protocol
        actions, language = [*self._workspace.actions, *logbook.accounted(accounts)], protocol.contents.language
        for name, data, file_format in (
            ("model.xml", model_xml.model_xml(model, records, accounts, actions), formats.XML),
            ("model.xsd", model_xml.SCHEMA_FILE.read_bytes(), formats.XSD),
            ("model.svg", model_svg(model, records), formats.SVG),
            ("actions.sql", logbook.script(actions, protocol.seal, language), formats.SQL),
            ("design.toml", dump_design(model.proposal), formats.TEXT),
        ):
            writer.add(layout.STAR + name, data, file_format)
        rows = {record.title: record.rows for record in records}
        page = pages.render(
            "stars.html", language, model=model, rows=rows, accounts=accounts, actions=actions, words=wording
        )
        file = FileRecord(layout.STAR_PAGE, len(page), Hasher(["sha256"], page).checksums, formats.HTML)
        writer.copy_attachment(AttachmentRecord(file, Category.DATA_MODEL, generated=True), [page])
