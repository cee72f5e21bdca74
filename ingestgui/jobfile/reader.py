"""Reads a job file and names every mistake in it."""

import codecs
import tomllib
from dataclasses import fields, replace
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path

from ingestgui.jobfile.documentation import read_attachments, read_meanings
from ingestgui.jobfile.limits import check_limits
from ingestgui.jobfile.section import Section
from ingestgui.model.address import FILE_OPTIONS, FOLDER_OPTIONS, parse_address
from ingestgui.model.delivery import Layout
from ingestgui.model.errors import InputError, JobError, disk_errors
from ingestgui.model.filter import WITHOUT_VALUE, Condition, Operator
from ingestgui.model.job import CHECKSUMS, LANGUAGES, Description, Job, NamedQuery, Reason, Relation, Sample, Selection
from ingestgui.model.text import say

FORMAT = 1
SIZE_LIMIT = 32 * 1024 * 1024
_TOP_KEYS = (
    *("format", "source", "description", "package"),
    *("table", "query", "relation", "left_out", "file", "layout", "meaning", "attachment"),
)
_PACKAGE_KEYS = ("checksums", "row_checksums", "language", "definitions", "left_out_reason", "profile", "since")
_TABLE_KEYS = (*(f.name for f in fields(Selection) if f.name not in ("match_any", "cut")), "match")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def load_job(path: Path | str) -> Job:
    """Read a job file. Relative paths in it are taken from the file's own folder."""
    path = Path(path)
    with disk_errors(path):
        if not path.is_file():
            raise InputError(say("There is no job file at {path}.", path=path))
        with path.open("rb") as file:
            data = file.read(SIZE_LIMIT + 1)
    if len(data) > SIZE_LIMIT:
        raise InputError(say("{path} is larger than 32 MiB, so it is not a job file.", path=path))
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig")
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            say("{path} is not UTF-8 text (line {line}). Save the job file as UTF-8.", path=path, line=line)
        ) from None
    return _anchored(parse_job(text), path.absolute().parent)


def _anchored(job: Job, folder: Path) -> Job:
    address, _ = parse_address(job.source)
    if address.path:
        address = replace(address, path=str(folder / address.path))
    files = {
        key: str(folder / value) for key, value in address.options.items() if key in (*FILE_OPTIONS, *FOLDER_OPTIONS)
    }
    source = str(replace(address, options={**address.options, **files}))
    attachments = tuple(replace(own, path=str(folder / own.path)) for own in job.attachments)
    return replace(job, source=source, attachments=attachments, since=job.since and str(folder / job.since))


def parse_job(text: str) -> Job:
    if len(text) > SIZE_LIMIT:
        raise InputError(say("The job is larger than 32 MiB. Shorten its texts, or attach them as files."))
    check_limits(text)
    try:
        content = tomllib.loads(text, parse_float=Decimal)
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise InputError(say("The job file is not valid TOML: {reason}", reason=str(error)[:300])) from None
    version = content.get("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise InputError(
            say("The job file has format {found}; this version of ingestgui reads format 1.", found=repr(version)[:100])
        )
    problems: list[str] = []
    top = Section("", content, _TOP_KEYS, problems)
    source = top.section("source", ("url", "known_tables", "gentle"))
    description_keys = [field.name for field in fields(Description)]
    description = top.section("description", description_keys)
    package = top.section("package", _PACKAGE_KEYS)
    asked = {
        package.among("checksums", name.lower().replace("-", ""), CHECKSUMS) for name in package.texts("checksums")
    }
    reasons = list(top.sections("left_out", [*(field.name for field in fields(Reason)), "file"]))
    job = Job(
        source=_url(source),
        gentle=source.flag("gentle"),
        known_tables=source.texts("known_tables"),
        description=Description(**{key: description.text(key) for key in description_keys}),
        tables=tuple(map(_selection, top.sections("table", _TABLE_KEYS))) if "table" in content else None,
        queries=tuple(map(_query, top.sections("query", ("name", "sql", "note")))),
        relations=tuple(map(_relation, top.sections("relation", [field.name for field in fields(Relation)]))),
        reasons=tuple(_reason(own) for own in reasons if "file" not in own.content),
        file_reasons={own.text("file"): own.text("reason", required=True) for own in reasons if "file" in own.content},
        files=tuple(own.text("path", required=True) for own in top.sections("file", ("path",)))
        if "file" in content
        else None,
        layouts=tuple(map(_layout, top.sections("layout", [field.name for field in fields(Layout)]))),
        default_reason=package.text("left_out_reason"),
        checksums=tuple(name for name in CHECKSUMS if name in asked or name == "sha256"),
        language=package.choice("language", LANGUAGES),
        definitions=package.flag("definitions", default=True),
        profile=package.flag("profile"),
        row_checksums=package.flag("row_checksums"),
        since=package.text("since"),
        meanings=read_meanings(top),
        attachments=read_attachments(top),
    )
    if problems:
        raise JobError(say("The job file has mistakes:"), problems)
    return job


def _url(source: Section) -> str:
    url = source.text("url", required=True)
    try:
        if url and parse_address(url)[1] is not None:
            source.complain(
                say("The URL holds a password. Remove it, and type it at the prompt or set INGESTGUI_PASSWORD.")
            )
    except InputError as error:
        source.complain(error.message)
    return url


def _selection(table: Section) -> Selection:
    if table.flag("all_rows") and (table.flag("master") or "sample" in table.content):
        table.complain(say("all_rows does not go with master or with a sample."))
    known = table.section("known_columns", None)
    return Selection(
        name=table.text("name", required=True),
        schema=table.optional_text("schema"),
        exclude_columns=table.texts("exclude_columns"),
        filter=tuple(map(_condition, table.sections("filter", ("column", "op", "value")))),
        match_any=table.choice("match", ("all", "any")) == "any",
        where=table.text("where"),
        note=table.text("note"),
        filter_reason=table.text("filter_reason"),
        visible_rows_only=table.flag("visible_rows_only"),
        known_columns={name: known.text(name) for name in known.content},
        master=table.flag("master"),
        only_if_reached=table.flag("only_if_reached"),
        all_rows=table.flag("all_rows"),
        sample=_sample(table) if "sample" in table.content else None,
        primary_key=table.texts("primary_key"),
        date_column=table.text("date_column"),
        running_number=table.text("running_number"),
    )


def _sample(table: Section) -> Sample:
    section = table.section("sample", ("every", "rows", "seed"))
    if section.content.keys() not in ({"every"}, {"rows", "seed"}):
        table.complain(
            say("A sample is either {every} or {random}.", every="{ every = 10 }", random="{ rows = 100, seed = 1 }")
        )
    return Sample(section.number("every", least=1), section.number("rows", least=1), section.number("seed", least=0))


def _condition(section: Section) -> Condition:
    word = section.text("op", required=True).strip().lower()
    operator = Operator(section.among("op", word or "=", list(Operator)))
    given = section.content.get("value", [])
    values = given if isinstance(given, list) else [given]
    section.check_lengths("value", values)
    if any(isinstance(value, list | dict) for value in values):
        section.complain(say("A value must be text, a number, a date, or true or false."))
    elif word == operator and (problem := arity_problem(operator, len(values))):
        section.complain(problem)
    return Condition(section.text("column", required=True), operator, tuple(map(_as_text, values)))


def arity_problem(operator: Operator, count: int) -> str:
    if operator in WITHOUT_VALUE:
        return say("“{operator}” takes no value.", operator=operator) if count else ""
    if operator is Operator.BETWEEN:
        return say("“between” takes two values: the first and the last.") if count != 2 else ""
    if operator is Operator.IN:
        return "" if count else say("“in” takes a list of at least one value.")
    return say("“{operator}” takes one value.", operator=operator) if count != 1 else ""


def _as_text(value: object) -> str:
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _query(query: Section) -> NamedQuery:
    return NamedQuery(query.text("name", required=True), query.text("sql", required=True), query.text("note"))


def _relation(section: Section) -> Relation:
    relation = Relation(
        section.text("child", required=True),
        section.texts("child_columns", required=True),
        section.text("parent", required=True),
        section.texts("parent_columns", required=True),
        section.optional_text("child_schema"),
        section.optional_text("parent_schema"),
        section.flag("follow", default=True),
        section.flag("rejected"),
    )
    if len(relation.child_columns) != len(relation.parent_columns):
        section.complain(say("child_columns and parent_columns must name the same number of columns."))
    return relation


def _reason(section: Section) -> Reason:
    return Reason(
        section.text("table", required=True),
        section.text("reason"),
        section.optional_text("schema"),
        section.text("column"),
    )


def _layout(section: Section) -> Layout:
    texts = {key: section.optional_text(key) for key in ("sheet", "encoding", "separator", "quote")}
    row, stated_empty = section.content.get("header_row"), "empty_is_null" in section.content
    if row is not None and (type(row) is not int or not 0 <= row < 2**63):
        section.complain(say("header_row must be a row's number, or 0 for none."))
    if any(len(texts[key] or "") > 1 or texts[key] in ("\n", "\r") for key in ("separator", "quote")):
        section.complain(say("The separator and the quote must each be one character, or none."))
    elif texts["separator"] and texts["separator"] == ('"' if texts["quote"] is None else texts["quote"]):
        section.complain(say("The separator and the quote must differ."))
    try:
        b"a".decode(texts["encoding"] or "utf-8", "ignore")
    except (LookupError, ValueError):
        section.complain(
            say(
                "The encoding “{name}” is unknown. Usual ones are utf-8, cp1252 and cp850.",
                name=(texts["encoding"] or "")[:100],
            )
        )
    return Layout(
        section.text("file", required=True),
        **texts,
        header_row=row if isinstance(row, int) else None,
        empty_is_null=section.flag("empty_is_null") if stated_empty else None,
    )
