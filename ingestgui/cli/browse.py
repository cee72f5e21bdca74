"""The commands for reading a package's tables without SQL."""

import csv
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click

from ingestgui.access.browse.browser import Browser
from ingestgui.access.browse.fields import Shape
from ingestgui.access.browse.links import child_links, find_link, parent_links
from ingestgui.access.browse.named import named_view, remove_view, save_view
from ingestgui.access.browse.values import save_value
from ingestgui.access.saving import check_target, save_result
from ingestgui.access.to_csv import write_csv
from ingestgui.cli.package import author_option, folder_argument, opened
from ingestgui.cli.terminal import cancellable, out, out_bytes, out_table, showing_progress, tell
from ingestgui.language import byte_size
from ingestgui.model.errors import InputError
from ingestgui.model.filter import WITH_LIST, WITHOUT_VALUE, Condition, Operator
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.text import suggestion
from ingestgui.model.view import Order, View
from ingestgui.package.event_wording import view_parts
from ingestgui.package.history import Protocol
from ingestgui.package.outside import check_new
from ingestgui.package.payload import damaged
from ingestgui.package.reader import Package, find_table

_OPERATOR = "|".join(
    rf"\s+{own}(?:\s+|$)" if own[0].isalpha() else rf"\s*{own}\s*" for own in sorted(Operator, key=len, reverse=True)
)
_COUNT = click.IntRange(0, 2**60)
_CHOICE = (
    click.option("--table", metavar="NAME", help="The table."),
    click.option("--view", "name", metavar="NAME", help="Begin with this saved view instead."),
    click.option(
        "--filter",
        "filters",
        metavar="CONDITION",
        multiple=True,
        help="Like 'born < 2010-01-01', 'state in A; B' or 'phone is null', with the operators of a job.",
    ),
    click.option("--any", "match_any", is_flag=True, help="One of the conditions must hold, not all."),
    click.option("--search", metavar="TEXT", help="Only rows that contain this, ignoring case."),
    click.option("--search-column", metavar="NAME", help="Search this column alone."),
    click.option("--sort", metavar="COLUMN[:desc]", multiple=True, help="Sort by this column; then by the next."),
    click.option("--join", "joins", metavar="PARENT", multiple=True, help="Add the columns of a table referred to."),
    click.option("--meanings", is_flag=True, help="Add the meanings of codes."),
    click.option("--hide", metavar="COLUMN", multiple=True, help="Leave this column away."),
)


def _choice_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_CHOICE):
        command = option(command)
    return command


def parse_condition(text: str, names: Sequence[str]) -> Condition:
    """A name may itself hold spaces or an operator, so the longest that fits is taken."""
    for name in sorted((name for name in names if text.startswith(name)), key=len, reverse=True):
        if found := re.fullmatch(f"({_OPERATOR})(.*)", text[len(name) :], re.DOTALL | re.IGNORECASE):
            operator, rest = Operator(found[1].strip().lower()), found[2]
            if operator in WITH_LIST:
                values = next(csv.reader([" ".join(rest.splitlines())], delimiter=";", skipinitialspace=True), [])
            else:
                values = [rest] if rest or operator not in WITHOUT_VALUE else []
            return Condition(name, operator, tuple(values))
    if found := re.search(_OPERATOR, text, re.IGNORECASE):
        name = text[: found.start()]
        raise InputError(f"There is no column “{name}”. {suggestion(name, names)}".strip())
    raise InputError(f"“{text}” is no condition. Write a column, one of {', '.join(Operator)}, and a value.")


@dataclass(frozen=True)
class _Choice:
    table: str | None
    name: str | None
    filters: tuple[str, ...]
    match_any: bool
    search: str | None
    search_column: str | None
    sort: tuple[str, ...]
    joins: tuple[str, ...]
    meanings: bool
    hide: tuple[str, ...]

    def view(self, protocol: Protocol) -> View:
        if (self.table is None) == (self.name is None):
            raise click.UsageError("Give either --table or --view.")
        view = View(self.table or "") if self.name is None else named_view(protocol, self.name)
        if self.filters and len(view.filter) > 1 and view.match_any != self.match_any:
            raise click.UsageError(f"To add to this view's conditions, {'give' if view.match_any else 'omit'} --any.")
        links = parent_links(protocol, find_table(protocol, view.table))
        joins = (*view.joins, *(find_link(links, name, upwards=True).join for name in self.joins))
        shape = Shape(protocol, replace(view, joins=joins, meanings=view.meanings or self.meanings))
        names = [field.name for field in shape.fields]
        if self.search_column and not (self.search or view.search):
            raise click.UsageError("--search-column needs --search.")
        return replace(
            shape.view,
            filter=(*view.filter, *(parse_condition(text, names) for text in self.filters)),
            match_any=self.match_any or (view.match_any and not self.filters),
            search=view.search if self.search is None else self.search,
            search_column=view.search_column if self.search_column is None else self.search_column,
            sort=tuple(_order(text, names) for text in self.sort) or view.sort,
            hidden=(*view.hidden, *self.hide),
        )


def _order(text: str, names: Sequence[str]) -> Order:
    name, _, way = text.rpartition(":")
    return Order(text) if text in names or way.lower() not in ("asc", "desc") else Order(name, way.lower() == "desc")


def _one_row(browser: Browser, view: View, number: int | None, cancel: CancelToken) -> tuple[int, ...]:
    listing = browser.listing(view)
    listing.find(unreported, cancel, number or 2)
    if listing.known < (number or 1):
        raise InputError(f"There is no row {number}: {listing.known:,} match." if number else "No row matches.")
    if number is None and listing.known > 1:
        raise InputError("Several rows match. Choose one with --filter or --row.")
    return listing.page((number or 1) - 1, 1, cancel, 0).places[0]


def _refuse_damage(package: Package) -> None:
    if package.findings:
        raise damaged(package.findings[0].path, package.findings[0].text)


@click.command()
@folder_argument
@_choice_options
@click.option("--parent", metavar="TABLE", help="Of the one row that matches: show its parent in this table.")
@click.option("--children", metavar="TABLE", help="Of the one row that matches: show its children in this table.")
@click.option("--row", type=click.IntRange(1, 2**60), metavar="N", help="For these two: take the Nth row that matches.")
@click.option("--limit", type=_COUNT, metavar="N", help="At most so many rows. Default: all; on a terminal, 100.")
@click.option("--offset", type=_COUNT, metavar="N", default=0, help="Skip so many rows.")
@click.option("--count", is_flag=True, help="Print only how many rows match.")
@click.option(
    "--to", "target", metavar="FILE", type=click.Path(path_type=Path), help="Save as .csv, .xlsx or .parquet."
)
@click.option("--save-view", "new_name", metavar="NAME", help="Keep this view in the package, and print no rows.")
@author_option
def browse(
    folder: Path,
    parent: str | None,
    children: str | None,
    row: int | None,
    limit: int | None,
    offset: int,
    count: bool,
    target: Path | None,
    new_name: str | None,
    author: str,
    **choice: Any,
) -> None:
    """Filter, search, sort and join a table without SQL, and print it as CSV."""
    if (parent and children) or (row and not (parent or children)):
        raise click.UsageError("Give either --parent or --children; --row needs one of them.")
    if sum((count, target is not None, new_name is not None)) > 1:
        raise click.UsageError("Give only one of --count, --to and --save-view.")
    if (count or new_name is not None) and (offset or limit is not None):
        raise click.UsageError("--limit and --offset do not go with --count or --save-view.")
    package, protocol = opened(folder)
    chosen = _Choice(**choice).view(protocol)
    if target:
        check_target(target)
        _refuse_damage(package)
    most = 100 if limit is None and not target and sys.stdout.isatty() else limit

    def work(browser: Browser, progress: OnProgress, cancel: CancelToken) -> None:
        view, table = chosen, find_table(protocol, chosen.table)
        if parent:
            link = find_link(parent_links(protocol, table), parent, upwards=True)
            view = browser.parent_view(link, _one_row(browser, view, row, cancel)[0], cancel)
        elif children:
            link = find_link(child_links(protocol, table), children, upwards=False)
            view = browser.children_view(link, _one_row(browser, view, row, cancel)[0], cancel)
        listing = browser.listing(replace(view, meanings=chosen.meanings))
        if new_name is not None:
            save_view(folder, new_name, listing.shape.view, author=author)
            out(f"View “{new_name.strip()}” saved.")
            return
        result = listing.result(cancel, offset, None if count else most, checked=count or bool(target) or most is None)
        if count:
            out(str(result.rows))
        elif target:
            tell(f"{save_result(result, target, progress, cancel):,} rows saved to {target}")
        else:
            write_csv(result, out_bytes)
            if most != limit and result.rows == most and (listing.known > offset + 100 or not listing.complete):
                tell("These are the first 100 rows. Use --limit, --offset or --to for more.")
        for remark in listing.remarks:
            tell(f"Note: {remark}")

    with Browser(package) as browser, showing_progress() if target else nullcontext(unreported) as progress:
        cancellable(lambda cancel: work(browser, progress, cancel))
    if package.findings:
        raise click.exceptions.Exit(1)


@click.command()
@folder_argument
@click.option("--remove", metavar="NAME", help="Withdraw this view. The protocol keeps what it was.")
@author_option
def views(folder: Path, remove: str | None, author: str) -> None:
    """List the views that are saved with a package, or remove one."""
    if remove is not None:
        remove_view(folder, remove, author=author)
        out(f"View “{remove}” removed.")
        return
    package, protocol = opened(folder)
    rows = [(name, view.table, " · ".join(view_parts(view))) for name, view in protocol.views.items()]
    out_table(("VIEW", "TABLE", "SHOWS"), rows)
    if package.findings:
        raise click.exceptions.Exit(1)


@click.command()
@folder_argument
@_choice_options
@click.option("--row", type=click.IntRange(1, 2**60), metavar="N", help="Take the Nth row that matches.")
@click.option("--column", metavar="NAME", required=True, help="The column that holds the value.")
@click.option("--to", "target", metavar="FILE", required=True, type=click.Path(path_type=Path), help="A new file.")
def extract(folder: Path, row: int | None, column: str, target: Path, **choice: Any) -> None:
    """Save one value as a file: a stored document or image, or a long text."""
    package, protocol = opened(folder)
    _refuse_damage(package)
    check_new(target)
    view = _Choice(**choice).view(protocol)
    field = Shape(protocol, view).field(column)
    if field.codes is not None:
        raise InputError(f"“{column}” is the meaning of a code, and no stored value.")

    def work(browser: Browser, cancel: CancelToken) -> int:
        value = browser.value(field, _one_row(browser, view, row, cancel)[field.part], cancel)
        browser.check(field.table, cancel)
        return save_value(browser.payload(cancel), value, target)

    with Browser(package) as browser:
        out(f"{byte_size(cancellable(lambda cancel: work(browser, cancel)))} saved to {target}")
