"""The files around the payload, as the export seals them."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ingestgui.model.version import __version__
from ingestgui.package import layout, pages
from ingestgui.package.fixity import checksum, dump_manifest
from ingestgui.package.history import Event, Protocol
from ingestgui.package.protocol.document import Document
from ingestgui.package.protocol.markup import SCHEMA_FILE
from ingestgui.package.records import Contents

Later = Callable[[Protocol], Iterable[Event]]
"""Gives the events that follow the seal from the start."""


def tag_files(
    contents: Contents, event: Event, algorithms: Sequence[str], later: Later
) -> tuple[Protocol, dict[str, bytes]]:
    attached = [own.file for own in event.attachments]
    tags = {
        layout.BAG_INFO: _bag_info(contents, event.time[:10]),
        layout.SCHEMA: SCHEMA_FILE.read_bytes(),
        layout.DECLARATION: b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
    }
    for name in algorithms:
        tags[layout.manifest(name)] = dump_manifest({file.path: file.checksums[name] for file in contents.files})
    document = Document.create(contents, event, _checksums(tags))
    for following in later(document.protocol):
        document.append(following)
    made = {layout.REPORT: pages.report(document.protocol), layout.RECEIPT: pages.receipt(document.protocol)}
    tags |= made | {layout.PROTOCOL: document.dump(_checksums(made))}
    tags |= {
        layout.tag_manifest(name): dump_manifest(_checksums(tags, name) | {f.path: f.checksums[name] for f in attached})
        for name in algorithms
    }
    return document.protocol, tags


def _checksums(files: Mapping[str, bytes], algorithm: str = "sha256") -> dict[str, str]:
    return {name: checksum(data, algorithm) for name, data in files.items()}


def _bag_info(contents: Contents, day: str) -> bytes:
    description = contents.description
    values = {
        "Source-Organization": description.agency or description.provenance,
        "External-Description": description.title or description.content,
        "External-Identifier": f"urn:uuid:{contents.identifier}",
        "Internal-Sender-Identifier": description.reference,
        "Bagging-Date": day,
        "Bag-Software-Agent": f"ingestgui {__version__}",
        "Payload-Oxum": f"{contents.size}.{len(contents.files)}",
    }
    # One short line each, so that no text can pass for another field. The protocol has the full wording.
    lines = {name: "".join(filter(str.isprintable, " ".join(value.split())))[:500] for name, value in values.items()}
    return "".join(f"{name}: {line}\n" for name, line in lines.items() if line.strip()).encode()
