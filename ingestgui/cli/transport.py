"""Packing a package into one file, unpacking it, and the keys for that."""

import os
import sys
from functools import partial
from pathlib import Path

import click

from ingestgui.cli.package import author_option, folder_argument, print_verification, trust_option
from ingestgui.cli.terminal import cancellable, out, showing_progress, tell
from ingestgui.custody import keys
from ingestgui.custody.pack import pack_package
from ingestgui.custody.unpack import protection_of, unpack_package
from ingestgui.language import byte_size
from ingestgui.model.errors import InputError
from ingestgui.package import outside, wording
from ingestgui.package.history import Protection

_PATH = click.Path(path_type=Path)
_VARIABLE = "INGESTGUI_PASSPHRASE"


class _Discreet(click.Command):
    """Click would repeat a surplus argument, which here is likely to be a passphrase."""

    allow_extra_args = True

    def invoke(self, ctx: click.Context) -> object:
        if ctx.args:
            ctx.fail(f"There is one argument too many. A passphrase is asked for, or taken from {_VARIABLE}.")
        return super().invoke(ctx)


def _passphrase(prompt: str, *, new: bool = False) -> str:
    if (given := os.environ.get(_VARIABLE)) is not None:
        return given
    if not sys.stdin.isatty():
        raise InputError(f"A passphrase is needed. Set {_VARIABLE}, or run this in a terminal to be asked.")
    return str(click.prompt(prompt, hide_input=True, confirmation_prompt=new, err=True))


@click.command(cls=_Discreet)
@folder_argument
@click.option(
    "--to", "target", metavar="FILE", required=True, type=_PATH, help="A new file: NAME.tar, or NAME.tar.age."
)
@click.option("--passphrase", "ask", is_flag=True, help=f"Encrypt with a passphrase: asked for, or from {_VARIABLE}.")
@click.option(
    "--recipient",
    "recipients",
    metavar="KEY",
    multiple=True,
    help="Encrypt for this public key (age1…), or for those in this file. Can be repeated.",
)
@author_option
def pack(folder: Path, target: Path, ask: bool, recipients: tuple[str, ...], author: str) -> None:
    """Verify a package and pack it into one file, plain or encrypted."""
    if ask and recipients:
        raise click.UsageError("The age format takes either --passphrase or --recipient, not both.")
    outside.check_new(target)
    passphrase = _passphrase("Passphrase for the file", new=True) if ask else None
    work = partial(pack_package, folder, target, passphrase=passphrase, recipients=recipients, author=author)
    with showing_progress() as progress:
        packed = cancellable(lambda cancel: work(progress=progress, cancel=cancel))
    out(f"Packed: {packed.path} ({byte_size(packed.transfer.size)})")
    out(packed.assurance)
    out(f"SHA-256 of the file: {packed.transfer.sha256}")
    out(f"Seal: {packed.seal}")
    if packed.not_recorded:
        tell(f"The packing could not be recorded. {packed.not_recorded}")


@click.command(cls=_Discreet)
@click.argument("source", metavar="FILE", type=_PATH)
@click.option("--to", "target", metavar="DIR", required=True, type=_PATH, help="A new or empty folder.")
@click.option("--key", "key_file", metavar="FILE", type=_PATH, help="The file with the private key.")
@click.option("--seal", metavar="HASH", help="The seal from the receipt. Any other package is refused.")
@trust_option
@author_option
def unpack(
    source: Path, target: Path, key_file: Path | None, seal: str | None, trust: tuple[Path, ...], author: str
) -> None:
    """Unpack a file on arrival, verify the package, and record the transfer.

    A passphrase is asked for, or taken from INGESTGUI_PASSPHRASE.
    """
    protection, passphrase = protection_of(source), ""
    if protection is Protection.PASSPHRASE:
        passphrase = _passphrase("Passphrase of the file")
    elif protection is Protection.NONE:
        if key_file:
            tell("Warning: the file is not encrypted, so anybody could read it on its way.")
    elif not key_file:
        raise InputError("The file is encrypted for a public key. Give the file with the private key: --key FILE")
    elif keys.is_locked(key_file):
        passphrase = _passphrase("Passphrase of the private key")
    work = partial(
        unpack_package, source, target, passphrase=passphrase, key_file=key_file, seal=seal, trust=trust, author=author
    )
    with showing_progress() as progress:
        unpacked = cancellable(lambda cancel: work(progress=progress, cancel=cancel))
    out(f"Unpacked: {unpacked.folder}")
    out(f"From: {wording.transfer(unpacked.transfer)}")
    print_verification(unpacked.verification)
    if seal is None:
        out("Compare this seal with the one on the receipt.")
    if unpacked.not_recorded:
        tell(f"The transfer could not be recorded. {unpacked.not_recorded}")


@click.command(cls=_Discreet)
@click.option(
    "--to", "target", metavar="FILE", required=True, type=_PATH, help="For the private key; the public one is FILE.pub."
)
@click.option(
    "--passphrase", "ask", is_flag=True, help=f"Protect it with a passphrase: asked for, or from {_VARIABLE}."
)
def key_pair(target: Path, ask: bool) -> None:
    """Make the archive's key pair for encrypted transport, and print the public key."""
    outside.check_new(target)
    pair = keys.make_key_pair(target, _passphrase("Passphrase for the private key", new=True) if ask else None)
    tell(
        f"Private key: {pair.private_file}\nKeep it secret, and keep a copy: nothing else opens what is packed for it."
    )
    tell(f"Public key, for whoever packs: {pair.public_file}")
    out(pair.public_key)
