"""The pages for people: the report, the receipt, the account and the README inside a package."""

from collections import Counter
from functools import cache
from typing import TYPE_CHECKING

from ingestgui.language import byte_size, number, stored, translate
from ingestgui.model.job import LANGUAGES
from ingestgui.model.text import say
from ingestgui.package import checklist, layout, meaning_wording, signature_wording, wording
from ingestgui.package.history import Protocol
from ingestgui.package.protocol.markup import escape
from ingestgui.package.records import Contents
from ingestgui.package.share_wording import share_text
from ingestgui.places import RESOURCES

if TYPE_CHECKING:
    import jinja2


@cache
def _environment(language: str) -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(RESOURCES / "templates"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(
        _=lambda template, **values: translate(say(template, **values), language),
        language=language,
        wording=wording,
        checklist=checklist,
        meaning_wording=meaning_wording,
        signature_wording=signature_wording,
        share_text=share_text,
    )
    environment.filters.update(
        said=lambda text: translate(text, language),
        stored=lambda text: translate(stored(text), language),
        number=lambda value: number(value, language),
        size=lambda value: byte_size(value, language),
    )
    return environment


def prepare_report(language: str) -> None:
    """Loading templates and translations takes 0.2 s, which a caller who is waiting anyway can spend now."""
    _prepare(language, "page.html", "report.html", "facts.html", "states.html", "checks.html", "documentation.html")
    stored("-")  # loads the sentences that it knows


def prepare_all(language: str) -> None:
    prepare_report(language)
    _prepare(language, "receipt.html", "account.html")


def _prepare(language: str, *templates: str) -> None:
    for name in templates:
        _environment(language if language in LANGUAGES else "en").get_template(name)


def render(template: str, language: str, **values: object) -> bytes:
    page = _environment(language if language in LANGUAGES else "en").get_template(template).render(**values)
    return escape(page).encode()


def report(protocol: Protocol, language: str = "") -> bytes:
    contents = protocol.contents
    return render(
        "report.html",
        language or contents.language,
        protocol=protocol,
        contents=contents,
        files=[file for file in contents.files if not file.path.startswith(layout.LOBS)],
        formats=Counter(file.format for file in contents.files).most_common(),
    )


def receipt(protocol: Protocol, language: str = "") -> bytes:
    return render("receipt.html", language or protocol.contents.language, protocol=protocol, contents=protocol.contents)


def account(protocol: Protocol, language: str = "") -> bytes:
    """Of the export alone. It is written before the seal, which covers it."""
    export = Protocol(protocol.contents, protocol.events[:1])
    return render("account.html", language or export.contents.language, protocol=export, contents=export.contents)


def readme(contents: Contents) -> bytes:
    language = contents.language if contents.language in LANGUAGES else "en"
    return render(f"readme.{language}.txt", language, description=contents.description, contents=contents)
