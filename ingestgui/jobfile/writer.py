"""Writes a job in the layout in which people write one."""

from collections.abc import Mapping
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path

import tomli_w

from ingestgui.jobfile.documentation import dump_meaning
from ingestgui.jobfile.reader import FORMAT
from ingestgui.model.address import parse_address
from ingestgui.model.errors import InputError, disk_errors
from ingestgui.model.filter import WITH_LIST, Condition
from ingestgui.model.job import Job, Relation, Selection
from ingestgui.model.text import say
from ingestgui.places import write_whole


def save_job(job: Job, path: Path | str) -> None:
    with disk_errors(path):
        write_whole(Path(path), dump_job(job))


def dump_job(job: Job) -> bytes:
    """The job as UTF-8 TOML, without any password that its URL held."""
    top = f"format = {FORMAT}\n" + "table = []\n" * (job.tables == ()) + "file = []\n" * (job.files == ())
    source = {"url": str(parse_address(job.source)[0]), "gentle": job.gentle or None, "known_tables": job.known_tables}
    package = {
        "checksums": job.checksums,
        "language": job.language,
        "definitions": job.definitions,
        "left_out_reason": job.default_reason,
        "profile": job.profile or None,
        "row_checksums": job.row_checksums or None,
        "since": job.since,
    }
    sections = [
        top,
        _section("[source]", source),
        _section("[description]", asdict(job.description)),
        _section("[package]", package),
        *map(_selection, job.tables or ()),
        *(_section("[[query]]", asdict(query)) for query in job.queries),
        *map(_relation, job.relations),
        *(_section("[[left_out]]", asdict(reason)) for reason in job.reasons),
        *(_section("[[left_out]]", {"file": path, "reason": text}) for path, text in job.file_reasons.items() if text),
        *(_section("[[file]]", {"path": path}) for path in job.files or ()),
        *(
            "[[layout]]\n" + tomli_w.dumps({k: v for k, v in asdict(own).items() if v is not None})
            for own in job.layouts
        ),
        *map(dump_meaning, job.meanings),
        *(_section("[[attachment]]", asdict(attachment)) for attachment in job.attachments),
    ]
    try:
        return "\n".join(sections).encode()
    except UnicodeEncodeError:
        raise InputError(say("The job holds text that is not valid Unicode. Retype it, or rename the file.")) from None


def _section(heading: str, values: Mapping[str, object]) -> str:
    return f"{heading}\n" + tomli_w.dumps({key: value for key, value in values.items() if value not in (None, "", ())})


def _relation(relation: Relation) -> str:
    flags = {"follow": None if relation.follow else False, "rejected": relation.rejected or None}
    return _section("[[relation]]", asdict(relation) | flags)


def _selection(table: Selection) -> str:
    text = _section(
        "[[table]]",
        {
            "name": table.name,
            "schema": table.schema,
            "exclude_columns": table.exclude_columns,
            "match": "any" if table.match_any else None,
            "where": table.where,
            "filter_reason": table.filter_reason,
            "note": table.note,
            "visible_rows_only": table.visible_rows_only or None,
            "master": table.master or None,
            "only_if_reached": table.only_if_reached or None,
            "all_rows": table.all_rows or None,
            "primary_key": table.primary_key,
            "date_column": table.date_column,
            "running_number": table.running_number,
        },
    )
    if sample := table.sample:
        how = f"every = {sample.every}" if sample.every else f"rows = {sample.rows}, seed = {sample.seed}"
        text += f"sample = {{ {how} }}\n"
    if table.filter:
        text += "filter = [\n" + "".join(f"    {_condition(condition)},\n" for condition in table.filter) + "]\n"
    if table.known_columns:
        text += _known_columns(tuple(table.known_columns.items()))
    return text


@lru_cache(maxsize=20_000)
def _known_columns(columns: tuple[tuple[str, str], ...]) -> str:
    """A large job has a hundred thousand, and the window saves it after each change."""
    pairs = tomli_w.dumps(dict(columns)).rstrip("\n").replace("\n", ", ")
    return f"known_columns = {{ {pairs} }}\n"


def _condition(condition: Condition) -> str:
    values: dict[str, str | tuple[str, ...]] = {"column": condition.column, "op": condition.operator.value}
    if condition.values:
        values["value"] = condition.values if condition.operator in WITH_LIST else condition.values[0]
    return _inline(values)


def _inline(values: Mapping[str, str | tuple[str, ...]]) -> str:
    # Line breaks within strings are escaped, so those that remain are only the layout of a list.
    pairs = (tomli_w.dumps({key: value}, indent=0).strip() for key, value in values.items())
    return "{ " + ", ".join(pair.replace(",\n]", "]").replace(",\n", ", ").replace("\n", "") for pair in pairs) + " }"
