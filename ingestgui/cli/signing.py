"""Signing a package, and the list of trusted certificates."""

import os
import sys
from dataclasses import asdict
from pathlib import Path

import click

from ingestgui.cli.package import author_option, folder_argument
from ingestgui.cli.terminal import cancellable, out, out_json, printable, showing_progress, tell
from ingestgui.model.signature import Role
from ingestgui.package import signature_wording, wording
from ingestgui.package.folder import Folder
from ingestgui.package.signing.certificates import read_certificates
from ingestgui.package.signing.keys import SigningKey, WrongPassphrase, load_key
from ingestgui.package.signing.sign import sign_package
from ingestgui.package.signing.trust import Trusted, add_trusted, described, remove_trusted, trust_folder, trust_list

_VARIABLE = "INGESTGUI_KEY_PASSPHRASE"


@click.command()
@folder_argument
@click.option(
    "--key",
    "key_file",
    metavar="FILE",
    required=True,
    type=click.Path(path_type=Path),
    help="Your key with its certificate, as PKCS#12 (.p12, .pfx).",
)
@click.option("--role", required=True, type=click.Choice([str(own) for own in Role]), help="For whom you sign.")
@click.option("--seal", metavar="HASH", help="Sign only if the package has this seal, from the receipt.")
@author_option
def sign(folder: Path, key_file: Path, role: str, seal: str | None, author: str) -> None:
    """Verify a package, and sign its seal for the agency or the archive.

    The key's passphrase is asked for, or taken from INGESTGUI_KEY_PASSPHRASE.
    """
    Folder(folder)  # a mistyped folder is refused before the passphrase is asked for
    key = _key(key_file)
    with showing_progress() as progress:
        made = cancellable(
            lambda cancel: sign_package(
                folder, key, Role(role), seal=seal, author=author, progress=progress, cancel=cancel
            )
        )
    out(signature_wording.signed(made, made.time))
    out(signature_wording.certificate(made))
    out(f"Written: {folder / made.path}")


def _key(path: Path) -> SigningKey:
    try:
        return load_key(path, os.environ.get(_VARIABLE, ""))
    except WrongPassphrase:
        if not sys.stdin.isatty():
            if _VARIABLE not in os.environ:
                tell(f"No passphrase was given. Set {_VARIABLE}, or run this in a terminal to be asked.")
            raise
    return load_key(path, click.prompt(f"Passphrase for {printable(str(path))}", hide_input=True, err=True))


@click.group(invoke_without_command=True)
@click.pass_context
def trust(context: click.Context) -> None:
    """List, add and remove the certificates whose signatures you trust."""
    if context.invoked_subcommand is None:
        context.invoke(list_trusted)


def _print(own: Trusted, start: str = "") -> None:
    out(f"{start}{own.name}{' (and every certificate that it issues)' if own.issuing else ''}")
    out(f"  Issued by {own.issuer}; {'expired on' if own.expired else 'valid until'} {own.valid_until[:10]}")
    out(f"  Fingerprint (SHA-256): {wording.grouped(own.fingerprint)}")


@trust.command("list")
@click.option("--json", "as_json", is_flag=True, help="Print the list as JSON.")
def list_trusted(as_json: bool) -> None:
    """List the trusted certificates."""
    listed = trust_list()
    for problem in listed.problems:
        tell(f"Warning: {problem}")
    if as_json:
        out_json({"folder": str(trust_folder()), "certificates": list(map(asdict, listed.entries))})
    elif not listed.entries:
        out("No certificate is trusted yet. Add one with: ingestgui trust add FILE")
    else:
        for own in listed.entries:
            _print(own)


@trust.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
def add(files: tuple[Path, ...]) -> None:
    """Trust the certificates in these files.

    Each is a signer's own or an issuer's, as PEM or DER.
    """
    certificates = [own for file in files for own in read_certificates(file)]
    add_trusted(certificates)
    for own in certificates:
        _print(described(own), "Trusted: ")


@trust.command()
@click.argument("fingerprint", nargs=-1, required=True)
def remove(fingerprint: tuple[str, ...]) -> None:
    """Stop trusting a certificate. The first 8 characters of its fingerprint are enough."""
    _print(remove_trusted("".join(fingerprint)), "No longer trusted: ")
