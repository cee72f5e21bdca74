"""Puts a full package and its increments in order, and names what does not fit."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ingestgui.model.errors import DamageError, DiskError, InputError
from ingestgui.model.lineage import Descent
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import listed, say
from ingestgui.package import layout, wording
from ingestgui.package.payload import Payload, named_payload
from ingestgui.package.reader import open_package


def chain_of(paths: Sequence[Path], cancel: CancelToken) -> list[Payload]:
    """The oldest first, in whatever order they are given."""
    given = [named_payload(path, cancel) for path in paths]
    _refuse_twins(given)
    increments = [own for own in given if own.contents.increment_to]
    if not increments:
        raise InputError(say("None of these packages is an increment, so there is nothing to merge."))
    for own in increments:
        earlier = own.contents.increment_to
        if earlier and not any(earlier.seal in _seals(other) for other in given):
            raise InputError(
                say(
                    "A link is missing: {path} is an increment to “{name}” of {time}, with the seal {seal}.",
                    path=own.folder.path,
                    name=earlier.name,
                    time=wording.moment(earlier.started),
                    seal=earlier.seal,
                )
            )
    chain = max((_from(own, increments) for own in given if own not in increments), key=len, default=[])
    if foreign := [str(own.folder.path) for own in given if own not in chain]:
        raise InputError(say("This does not belong to the chain of the others: {paths}", paths=listed(foreign)))
    return chain


def _refuse_twins(given: Sequence[Payload]) -> None:
    seen: dict[str, Payload] = {}
    for own in given:
        if (twin := seen.setdefault(own.protocol.seal, own)) is not own:
            paths = {"first": twin.folder.path, "second": own.folder.path}
            raise InputError(say("{first} and {second} are the same package. Name it once.", **paths))
    for own in given:
        for link in own.contents.ancestors:
            if link.descent is Descent.MERGED and link.seal in seen:
                paths = {"merged": own.folder.path, "link": seen[link.seal].folder.path}
                raise InputError(say("{merged} was merged from {link}. Leave out the one or the other.", **paths))


def _seals(payload: Payload) -> set[str]:
    """A merged package has the very tables of its last link, and so can stand for it."""
    links = [own.seal for own in payload.contents.ancestors if own.descent is Descent.MERGED]
    return {payload.protocol.seal, *links[-1:]}


def _from(first: Payload, increments: Sequence[Payload]) -> list[Payload]:
    chain = [first]
    while following := [
        own
        for own in increments
        if own not in chain and (earlier := own.contents.increment_to) and earlier.seal in _seals(chain[-1])
    ]:
        if len(following) > 1:
            raise InputError(
                say(
                    "{first} and {second} are both increments to {path}. Leave out one of them.",
                    first=following[0].folder.path,
                    second=following[1].folder.path,
                    path=chain[-1].folder.path,
                )
            )
        chain += following
    return chain


def chain_beside(path: Path, cancel: CancelToken) -> list[Path]:
    """The package and those of its chain that lie in the same folder, the oldest first, up to a gap or a fork."""
    seals: dict[str, Path] = {}
    earlier: dict[Path, str] = {}
    with suppress(OSError):
        for own in sorted(path.parent.iterdir(), key=lambda own: own == path):
            cancel.check()
            with suppress(OSError, InputError, DiskError, DamageError):
                if (own / layout.PROTOCOL).is_file() and (protocol := open_package(own).protocol):
                    seals[protocol.seal] = own
                    earlier[own] = link.seal if (link := protocol.contents.increment_to) else ""
    parents = {own: seals.get(earlier[own]) for own in seals.values()}
    chain = [path]
    while (before := parents.get(chain[0])) and before not in chain:
        chain.insert(0, before)
    while len(later := [own for own in parents if parents[own] == chain[-1] and own not in chain]) == 1:
        chain += later
    return chain
