"""Where the program starts: as `python -m ingestgui`, as the installed command, and in the portable build."""

import gc
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ingestgui.package.head_start import HeadStart


@contextmanager
def _streams() -> Iterator[None]:
    """Windows' window program has no streams, so what it would have said on failing goes into a message box."""
    if sys.platform == "win32":
        for stream in (sys.stdout, sys.stderr):
            # Into a file or a pipe, Windows would write its legacy code page, which lacks most characters.
            if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
                stream.reconfigure(encoding="utf-8")
    unseen = io.StringIO()
    sys.stdin, sys.stdout, sys.stderr = sys.stdin or io.StringIO(), sys.stdout or io.StringIO(), sys.stderr or unseen
    try:
        yield
    except SystemExit as end:
        if sys.platform == "win32" and end.code and unseen.getvalue():
            import ctypes

            ctypes.windll.user32.MessageBoxW(None, unseen.getvalue()[-2000:], "ingestgui", 0x30)
        raise


def _head_start(arguments: list[str]) -> HeadStart | None:
    """For `verify`. A wrong guess at which argument is the package only loses the gain."""
    for argument in arguments[1:] if arguments[:1] == ["verify"] else ():
        if os.path.lexists(f"{argument}/bagit.txt"):
            sys.setswitchinterval(0.0002)  # after each chunk, hashing would else wait 5 ms for the imports
            return HeadStart(argument)
    return None


def main() -> None:
    # Each branch imports only what it needs: a crew's processes must start quickly.
    if sys.argv[1:] == ["--sqlite-hand"]:
        from ingestgui.sources.sqlite import hand

        try:
            hand.main()
        except Exception:  # left uncaught, the window program would show it in a box and wait
            sys.exit(1)

    gc.set_threshold(50_000)  # the usual 700 has imports and batches of rows searched for cycles over and over
    head_start = _head_start(sys.argv[1:])

    from ingestgui import portable
    from ingestgui.cli import main as cli
    from ingestgui.model.errors import IngestError

    with _streams():
        try:
            portable.start()
        except IngestError as error:
            print(f"Error: {error.message}", file=sys.stderr)
            sys.exit(error.exit_status)
        if warning := portable.warning():
            print(f"Warning: {warning}", file=sys.stderr)
        cli.main(head_start)


if __name__ == "__main__":
    main()
