"""Verifies every package under a folder."""

from dataclasses import asdict
from pathlib import Path

import click

from ingestgui.cli.package import author_option, trust_option
from ingestgui.cli.terminal import cancellable, out, out_json, showing_progress
from ingestgui.custody.holdings import STATES, Holding, Holdings, State, verify_holdings
from ingestgui.package import signature_wording

_FINDINGS_SHOWN = 10


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@trust_option
@author_option
def holdings(folder: Path, as_json: bool, trust: tuple[Path, ...], author: str) -> None:
    """Verify every package under a folder, with one summary.

    Exit status: 0 all intact; 1 one is damaged, incomplete or lacks its earlier package; 2 no package was found;
    3 something could not be read.
    """
    with showing_progress() as progress:
        found = cancellable(
            lambda cancel: verify_holdings(folder, trust=trust, author=author, progress=progress, cancel=cancel)
        )
    if as_json:
        out_json(_as_json(found))
    else:
        _print(found)
    raise click.exceptions.Exit(found.exit_status)


def _print(found: Holdings) -> None:
    for own in found.packages:
        state = STATES[own.state] if own.state is State.INTACT else STATES[own.state].upper()
        out(f"{state:12}{_one_line(own.path)}{f'  ({_one_line(own.title[:80])})' if own.title else ''}")
        for _, text in own.remarks(_FINDINGS_SHOWN):
            out(f"{'':14}{_one_line(text)}")
    for skipped in found.skipped:
        out(f"Not checked {_one_line(skipped.path)}: {skipped.reason}")
    if any(own.signatures for own in found.packages):
        out(signature_wording.LIMITS)
    if found.summary:
        out(f"\n{found.summary}")
    out(found.verdict)


def _one_line(text: str) -> str:
    return " ".join(text.splitlines())


def _as_json(found: Holdings) -> dict[str, object]:
    counts = {"packages": len(found.packages), "earlier_missing": found.without_earlier}
    return {
        "folder": str(found.folder),
        "fine": not found.exit_status,
        "counts": counts | {state.value: count for state, count in found.counts.items()},
        "packages": list(map(_package, found.packages)),
        "not_checked": list(map(asdict, found.skipped)),
    }


def _package(own: Holding) -> dict[str, object]:
    result = own.verification
    return {
        "path": own.path,
        "state": own.state,
        "title": own.title or None,
        "seal": own.seal or None,
        "files": result.files if result else None,
        "recorded": bool(result and not result.not_recorded),
        "not_recorded": (result and result.not_recorded) or None,
        "error": own.error or None,
        "findings": list(map(asdict, own.findings)),
        "signatures": list(map(asdict, own.signatures)),
        "earlier": own.earlier and asdict(own.earlier) | {"path": own.earlier.path or None},
    }
