"""The text that is signed. Verification makes it anew and compares, so its form must never change."""

from ingestgui.model.signature import Role
from ingestgui.package import layout
from ingestgui.package.fixity import checksum, dump_manifest
from ingestgui.package.history import Protocol


def statement(protocol: Protocol, role: Role, time: str) -> bytes:
    """The seal covers the manifest already. Its line lets a reader get from here to the data with sha256sum alone."""
    manifest = dump_manifest({file.path: file.checksums["sha256"] for file in protocol.contents.files})
    lines = (
        "Signature of an ingestgui package, version 1",
        f"Seal: {protocol.seal}",
        f"Role: {role}",
        f"Time: {time}",
        f"{checksum(manifest)}  {layout.manifest('sha256')}",
    )
    # With CRLF, OpenSSL accepts it with or without -binary. With nothing after the last line, any sha256sum reads that.
    return "\r\n".join(lines).encode()
