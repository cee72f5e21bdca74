"""The command that profiles a source or a package, and accepts its suggestions into a job."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from ingestgui.appraisal import run
from ingestgui.appraisal.accepting import accepted
from ingestgui.appraisal.results import Appraisal, Ground
from ingestgui.appraisal.stock import Effort, PackageStock, SourceStock, Stock, is_package
from ingestgui.cli.appraisal_output import as_json, print_appraisal
from ingestgui.cli.job_options import layout_options, layouts_of
from ingestgui.cli.package import opened
from ingestgui.cli.terminal import cancellable, keyring_option, out_json, showing_progress, tell, with_password
from ingestgui.export.compose import remembering, selection_of
from ingestgui.export.plan import nothing_there
from ingestgui.export.resolve import Resolved, resolve
from ingestgui.jobfile import load_job, save_job
from ingestgui.model.address import parse_address
from ingestgui.model.catalog import Catalog, Table, TableName, TableType
from ingestgui.model.errors import InputError, JobError
from ingestgui.model.job import Job
from ingestgui.model.patterns import matches
from ingestgui.model.progress import CancelToken, Progress, Stage
from ingestgui.model.relations import KnownRelation, known_relations
from ingestgui.model.text import say
from ingestgui.sources.registry import open_source

_KINDS = (*(ground.value for ground in Ground), "primary-key", "relation")


@dataclass(frozen=True)
class _Wish:
    """KIND or KIND:PATTERN."""

    text: str

    def covers(self, kind: str, sure: bool, catalog: Catalog, table: TableName, columns: Sequence[str]) -> bool:
        wanted, _, pattern = self.text.partition(":")
        tables = (table.name, catalog.label(table))
        names = [*tables, *(f"{own}.{column}" for own in tables for column in columns)]
        return (wanted == kind or (wanted == "sure" and sure)) and matches(pattern or "*", *names)


def _wishes(_context: click.Context, option: click.Parameter, texts: Sequence[str]) -> list[_Wish]:
    kinds = ("sure", *_KINDS) if option.name == "accept" else ("relation",)
    for text in texts:
        if text.partition(":")[0] not in kinds:
            raise click.BadParameter(f"it must begin with one of: {', '.join(kinds)}.")
    return list(map(_Wish, texts))


@click.command()
@click.argument("given", metavar="SOURCE|JOB|PACKAGE")
@click.option("--table", "names", metavar="NAME", multiple=True, help="A table or view. Default: every table.")
@click.option("--views", is_flag=True, help="Run and profile the views too.")
@click.option("--columns", "with_columns", is_flag=True, help="Print the profile of each column.")
@click.option("--json", "in_json", is_flag=True, help="Print everything as JSON.")
@click.option(
    "--sample-above",
    metavar="ROWS",
    type=click.IntRange(10),
    default=Effort().exact_rows,
    show_default=True,
    help="Sample the tables that have more rows.",
)
@click.option("--all-rows", is_flag=True, help="Sample nothing.")
@click.option(
    "--accept",
    metavar="KIND[:PATTERN]",
    multiple=True,
    callback=_wishes,
    help=f"Take suggestions into the job: sure, {', '.join(_KINDS)}. Like 'personal:client.*'.",
)
@click.option(
    "--reject", metavar="relation:PATTERN", multiple=True, callback=_wishes, help="Mark suggested relations as wrong."
)
@click.option(
    "--to", "target", metavar="JOB", type=click.Path(path_type=Path), help="A new job file, or the one given."
)
@layout_options
@keyring_option
def appraise(
    given: str,
    names: tuple[str, ...],
    views: bool,
    with_columns: bool,
    in_json: bool,
    sample_above: int,
    all_rows: bool,
    accept: list[_Wish],
    reject: list[_Wish],
    target: Path | None,
    use_keyring: bool,
    **stated: Any,
) -> None:
    """Profile the tables, and suggest what to leave out, primary keys and relations."""
    address = parse_address(given)[0]
    path = Path(address.path) if address.path and not address.scheme else None
    job_file = path if path and path.suffix.lower() == ".toml" and not path.is_dir() else None
    package = path if path and is_package(path) else None
    job = load_job(job_file) if job_file else Job(given)
    job = replace(job, layouts=job.layouts + layouts_of(**stated))
    if bool(accept or reject) != bool(target):
        raise click.UsageError("--accept and --reject go together with --to, which names the job file to write.")
    if target:
        _check_target(target, job_file, package, job.source)

    def work(stock: Stock) -> Appraisal:
        if problems := resolve(job, stock.catalog).problems:
            raise JobError(say("The job does not fit the source:"), problems)
        tables = _tables(stock.catalog, names, views, package is not None)
        stages = set[Stage]()
        with showing_progress() as show:

            def report(progress: Progress) -> None:
                if progress.stage is Stage.READING:
                    show(progress)
                elif progress.stage not in stages:
                    tell("Comparing keys")
                stages.add(progress.stage)

            effort = Effort(None if all_rows else sample_above)
            return run.appraise(stock, tables, effort, job.relations, report)

    def connected(password: str | None, cancel: CancelToken) -> Appraisal:
        with open_source(job.source, password, cancel, job.layouts) as source:
            return work(SourceStock(source, source.catalog(), cancel))

    if package:
        found = cancellable(lambda cancel: work(PackageStock.of(opened(package)[0], cancel)))
    else:
        found = with_password(job.source, use_keyring, lambda word: cancellable(lambda own: connected(word, own)))
    known = known_relations(found.catalog, job.relations)
    decided = _decided(job, job_file is None, found, accept, reject) if target else None
    listed = [own for own in known if not own.rejected and own.child in found.profiles]
    if in_json:
        out_json(as_json(_still_open(found, job), listed))
    else:
        print_appraisal(_still_open(found, job), listed, with_columns)
    if target and decided:
        save_job(decided, target)
        tell(f"Written: {target}")
    failed = [profile for profile in found.profiles.values() if profile.problem]
    for profile in failed:
        tell(f"Not read: {found.catalog.label(profile.id)}: {profile.problem}")
    if failed and (package or names or len(failed) == len(found.profiles)):
        click.get_current_context().exit(1 if package else 3)


def _check_target(target: Path, job_file: Path | None, package: Path | None, source: str) -> None:
    if package:
        raise InputError("A package is sealed, so nothing can be accepted into it. Appraise its source or its job.")
    if target.exists() and not (job_file and target.samefile(job_file)):
        raise InputError(f"{target} exists. Choose a new name.")
    if not target.absolute().parent.is_dir():
        raise InputError(say("There is no folder at {path}.", path=target.absolute().parent))
    delivery = parse_address(source)[0].path
    if delivery and target.resolve().is_relative_to(Path(delivery).resolve()):
        raise InputError("The job must not lie inside its source, which is never written to.")


def _tables(catalog: Catalog, names: Sequence[str], views: bool, packaged: bool) -> list[Table]:
    resolved = Resolved(catalog)
    named = {table.id: table for name in names if (table := resolved.table(name, None))}
    if resolved.problems:
        raise InputError("\n".join(resolved.problems))
    if not catalog.tables and not catalog.files and not packaged:
        raise InputError(nothing_there(catalog))
    unasked = [table for table in catalog.tables if views and table.type is TableType.VIEW]
    return list(named.values()) or (list(catalog.tables) if packaged else run.stored_tables(catalog) + unasked)


def _still_open(found: Appraisal, job: Job) -> Appraisal:
    """Without the suggestions that the job has settled."""
    resolved = resolve(job, found.catalog)
    known = {own.link for own in known_relations(found.catalog, job.relations)}
    keyed = {id_ for id_, selection in resolved.chosen.items() if selection.primary_key}
    gone = {(id_, "") for id_, column in resolved.reasons if not column and id_ not in resolved.chosen}
    gone |= {(id_, name) for id_, selection in resolved.chosen.items() for name in selection.exclude_columns}
    return replace(
        found,
        flags=tuple(own for own in found.flags if gone.isdisjoint({(own.table, own.column), (own.table, "")})),
        primary_keys=tuple(own for own in found.primary_keys if own.table not in keyed and (own.table, "") not in gone),
        relations=tuple(own for own in found.relations if own.relation.link not in known),
    )


def _decided(job: Job, new: bool, found: Appraisal, accept: Sequence[_Wish], reject: Sequence[_Wish]) -> Job:
    catalog, used = found.catalog, set[_Wish]()

    def wished(wishes: Sequence[_Wish], kind: str, sure: bool, table: TableName, columns: Sequence[str]) -> bool:
        covering = {wish for wish in wishes if wish.covers(kind, sure, catalog, table, columns)}
        used.update(covering)
        return bool(covering)

    flags = [own for own in found.flags if wished(accept, own.ground, own.sure, own.table, [own.column])]
    keys = [own for own in found.primary_keys if wished(accept, "primary-key", own.sure, own.table, own.columns)]
    refused = {own.link for own in known_relations(catalog, job.relations) if own.rejected}
    relations: list[KnownRelation] = []
    for own in found.relations:
        about = ("relation", own.sure, own.relation.child, own.relation.key.columns)
        taken = wished(accept, *about)
        if wished(reject, *about):
            relations.append(replace(own.relation, rejected=True))
        elif taken and own.relation.link not in refused:
            relations.append(own.relation)
    # A slip in a pattern must not leave personal data in unnoticed.
    if idle := [wish.text for wish in (*accept, *reject) if ":" in wish.text and wish not in used]:
        raise InputError(
            f"No suggestion matches {', '.join(idle)}. Run it without --to to see them. Nothing was written."
        )
    resolved = resolve(job, catalog)
    aside = {id_: replace(own, only_if_reached=True) for id_, own in resolved.aside.items()}
    chosen = {
        id_: replace(selection, schema=selection_of(catalog.by_id[id_], catalog).schema)
        for id_, selection in (resolved.chosen | aside).items()
    }
    tell(
        f"Accepted: {len(flags)} for leaving out, {len(keys)} primary keys, "
        f"{sum(not own.rejected for own in relations)} relations. Rejected: {sum(own.rejected for own in relations)}."
    )
    decided = accepted(job, catalog, chosen, flags, keys, relations)
    return remembering(replace(decided, source=catalog.info.url), catalog) if new else decided
