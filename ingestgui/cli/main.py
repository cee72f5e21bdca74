"""The `ingestgui` command."""

import atexit
import gc
import importlib
import io
import sys
from pathlib import Path
from typing import Any

import click

from ingestgui.cli.terminal import tell
from ingestgui.log import log_path, logger, start_log
from ingestgui.model.address import parse_address
from ingestgui.model.errors import IngestError, InputError
from ingestgui.model.text import suggestion
from ingestgui.model.version import __version__
from ingestgui.package.head_start import HeadStart

_SECTIONS = {
    "Export": {
        **dict.fromkeys(("demo", "export", "review"), "export"),
        **dict.fromkeys(("tables", "job", "preview"), "source"),
        "doctor": "doctor",
    },
    "Packages": dict.fromkeys(("verify", "note", "show", "receipt"), "package"),
    "Using a package": {
        **dict.fromkeys(("browse", "views", "extract"), "browse"),
        **dict.fromkeys(("query", "search", "record"), "query"),
        "restore": "restore",
        "siard": "siard",
        "star": "star",
    },
    "A system that keeps running": {
        **dict.fromkeys(("merge", "diff"), "increments"),
        "disposal": "disposal",
    },
    "Hand-over and custody": {
        **dict.fromkeys(("sign", "trust"), "signing"),
        **dict.fromkeys(("pack", "unpack", "key-pair"), "transport"),
        "holdings": "holdings",
    },
    "Appraisal and checks": {"appraise": "appraise", "check": "check", "diagram": "diagram", "noark4": "noark4"},
    "Documentation": {
        **dict.fromkeys(("meaning", "sheet"), "meanings"),
        **dict.fromkeys(("attach", "attachments", "checklist"), "documentation"),
        **dict.fromkeys(("period", "coverage", "date-range", "metadata"), "metadata"),
    },
}
"""Each command with its module, which is imported only when it is used: all together take half a second."""
_MODULES = {name: module for section in _SECTIONS.values() for name, module in section.items()}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        module = importlib.import_module(f"ingestgui.cli.{_MODULES[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in _SECTIONS.items():
            found = {name: command for name in names if (command := self.get_command(ctx, name))}
            with formatter.section(title):
                formatter.write_dl([(f"{name:11}", own.get_short_help_str(200)) for name, own in found.items()])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """A first word that is no command is a package or a job for the window."""
        if args[0] in _MODULES:
            return super().resolve_command(ctx, args)
        if not Path(args[0]).exists():
            shown = parse_address(args[0])[0]
            ctx.fail(f"“{shown}” is neither a command nor a package or job. {suggestion(args[0], _MODULES)}")
        return "window", window, args

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except IngestError as error:
            logger.info("Stopped: %s", error.message)
            tell(f"Error: {error.message}")
            ctx.exit(error.exit_status)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception:
            logger.exception("Unexpected error")
            tell(f"Error: something unexpected went wrong. The details are in {log_path()}")
            ctx.exit(3)


@click.command()
@click.argument("path", type=click.Path(path_type=Path), required=False)
def window(path: Path | None) -> None:
    """Open the window."""
    from ingestgui.gui import launch

    if obstacle := launch.obstacle():
        raise InputError(obstacle)
    launch.run(path)


@click.group(
    cls=_Commands,
    invoke_without_command=True,
    subcommand_metavar="[PACKAGE | JOB | COMMAND ...]",
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(__version__, prog_name="ingestgui")
@click.pass_context
def commands(context: click.Context) -> None:
    """Archive the parts of a database that are worth keeping. Without a command, the window opens.

    To begin, try “demo”. The usual way is “job”, “export”, and later “verify”.

    SOURCE is postgresql://user@host/database, mysql://…, oracle://…, mssql://…, or the path of a file or folder.
    A password is asked for, or taken from INGESTGUI_PASSWORD.

    Exit status: 0 fine; 1 damage or failed checks; 2 wrong input; 3 the source or the disk failed.
    """
    start_log()
    if context.invoked_subcommand is None:
        context.invoke(window)
    elif context.invoked_subcommand != "window":
        atexit.register(gc.freeze)  # or the end of the process would wait for a last search of all objects for cycles


def main(head_start: HeadStart | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    commands(prog_name="ingestgui", windows_expand_args=False, obj=head_start)
