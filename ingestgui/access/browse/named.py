"""Views that are saved with the package. They are events, so one that was replaced or removed stays in the protocol."""

from dataclasses import replace
from pathlib import Path

from ingestgui.access.browse.fields import Shape
from ingestgui.model.errors import InputError
from ingestgui.model.job import TEXT_LIMIT
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.model.view import NamedView, View
from ingestgui.package.folder import Folder
from ingestgui.package.history import Event, Protocol
from ingestgui.package.update import append_event, check_author, new_event

NAME_LIMIT = 200


def save_view(package: Path | str, name: str, view: View, *, author: str = "") -> None:
    """It takes the place of one with the same name."""
    name = name.strip()
    check_author(author)
    if not name or len(name) > NAME_LIMIT:
        raise InputError(say("A view needs a name of at most {limit} characters.", limit=NAME_LIMIT))
    if len(view.search) + sum(len(value) for own in view.filter for value in own.values) > TEXT_LIMIT:
        raise InputError(say("A text can have at most {limit} characters.", limit=TEXT_LIMIT))

    def event(protocol: Protocol) -> Event:
        return replace(new_event("view", author), outcome="saved", view=NamedView(name, Shape(protocol, view).view))

    append_event(Folder(package), event)


def remove_view(package: Path | str, name: str, *, author: str = "") -> None:
    check_author(author)

    def event(protocol: Protocol) -> Event:
        _find(protocol, name)
        return replace(new_event("view", author), outcome="withdrawn", view=NamedView(name))

    append_event(Folder(package), event)


def named_view(protocol: Protocol, name: str) -> View:
    view = _find(protocol, name)
    try:
        return Shape(protocol, view).view
    except InputError as error:
        problem = say("The view “{name}” does not fit this package.", name=name)
        raise InputError(sentences(problem, error.message)) from None


def _find(protocol: Protocol, name: str) -> View:
    if name not in protocol.views:
        problem = say("The package has no view “{name}”.", name=name)
        raise InputError(sentences(problem, suggestion(name, protocol.views)))
    return protocol.views[name]
