"""The command that rearranges a package as stars."""

from pathlib import Path

import click

from ingestgui.access.star import wording
from ingestgui.access.star.build import make_stars
from ingestgui.access.star.design import Design
from ingestgui.access.star.design_file import load_design, save_design
from ingestgui.access.star.model import Model, Role
from ingestgui.access.star.proposal import Outcome, propose
from ingestgui.access.star.shaping import shape
from ingestgui.access.star.survey import survey_package
from ingestgui.cli.export import print_result
from ingestgui.cli.package import author_option
from ingestgui.cli.terminal import cancellable, notice_line, out, out_table, showing_progress, tell
from ingestgui.package.outside import check_new
from ingestgui.package.reader import open_package

_PATH = click.Path(path_type=Path)
_WIDEST_MATRIX = 8


@click.command()
@click.argument("package", metavar="DIR", type=_PATH)
@click.option("--to", "target", metavar="DIR2", type=_PATH, help="A new or empty folder. Without it, only propose.")
@click.option("--design", "corrected", metavar="FILE", type=_PATH, help="Follow this design instead of the proposal.")
@click.option("--save-design", "saved", metavar="FILE", type=_PATH, help="Save the design as TOML, to correct it.")
@author_option
def star(package: Path, target: Path | None, corrected: Path | None, saved: Path | None, author: str) -> None:
    """Derive a package of fact tables and dimensions, which is easier to understand and to query."""
    design = load_design(corrected) if corrected else Design()
    if saved:
        check_new(saved)
    if target:
        if saved and saved.resolve().is_relative_to(target.resolve()):
            raise click.UsageError("--save-design must lie outside the new package, which holds the design anyway.")
        with showing_progress() as progress:
            made = cancellable(
                lambda cancel: make_stars(package, target, design, author=author, progress=progress, cancel=cancel)
            )
        model = made.model
        columns, rows = sum(len(own.found_in) for own in made.accounts), sum(own.table.rows for own in made.accounts)
        out(f"Accounted for: tables {len(made.accounts):,}, columns {columns:,}, rows {rows:,}")
        print_result(made.exported)
    else:
        with showing_progress() as progress:
            survey = cancellable(lambda cancel: survey_package(open_package(package), progress, cancel))
        model = shape(propose(survey, design))
        _print(model)
    for notice in wording.remarks(model.proposal):
        tell(notice_line(notice))
    if saved:
        save_design(model.proposal, saved)
        tell(f"The design is saved as {saved}. Correct it, and name it with --design.")
    elif not target:
        tell("Nothing was written. --to makes the package; --save-design saves this proposal to be corrected.")


def _print(model: Model) -> None:
    proposal = model.proposal
    for title, reason in proposal.central.items():
        out(f"Star {model.homes[title]}: {reason}")
        out(f"  cluster: {', '.join(sorted(proposal.clusters[title]))}")
    if dimensions := [table for table in model.tables if table.role is Role.DIMENSION]:
        out()
        for table in dimensions:
            made_of = ", ".join(table.group.columns) if table.group else "; ".join(wording.hierarchies(table))
            out(f"Dimension {table.name}: {made_of}")
    if snowflakes := {key: own for key, own in proposal.decisions.items() if own.outcome is Outcome.SNOWFLAKE}:
        out()
        for relation, decision in snowflakes.items():
            out(f"Snowflake {relation.label}: {decision.reason}")
    if copied := proposal.copied:
        out(f"\nIn no star, so copied: {', '.join(copied)}")
    if model.bus_dimensions:
        out()
        if len(model.bus) > _WIDEST_MATRIX:
            out_table(("BUS MATRIX", "DIMENSIONS"), [(fact, ", ".join(own)) for fact, own in model.bus.items()])
        else:
            marks = [
                (name, *("x" if name in own else "" for own in model.bus.values())) for name in model.bus_dimensions
            ]
            out_table(("BUS MATRIX", *model.bus), marks)
