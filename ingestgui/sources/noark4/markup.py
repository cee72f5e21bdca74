"""Decodes and parses an extraction's XML. No DTD is loaded on a file's word, and no entity is expanded."""

import codecs
import io
import re
from collections.abc import Generator
from pathlib import Path
from typing import NoReturn

from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say, sentences
from ingestgui.places import long_path
from ingestgui.sources.siard.markup import Parser

CHUNK = 1 << 18
_DECLARED = re.compile(r"""\A(<\?xml\s[^>]*?encoding\s*=\s*["'])([^"'>]*)""")
_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))
_UNMARKED = ((b"<\0", "utf-16-le"), (b"\0<", "utf-16-be"))
_NORWEGIAN_IN_UTF8 = re.compile("Ã[¦¸¥\x86\x98\x85†˜…]")
_UNDECODED = re.compile("[\udc80-\udcff]")


class XmlFile(Parser):
    """Pass the pieces of `texts` to `parse`, and end with `finish`."""

    def __init__(self, root: Path, path: str, cancel: CancelToken) -> None:
        super().__init__(path)
        self.path, self._file, self._cancel = path, long_path(root / path), cancel
        self.encoding = self.dtd = ""
        self.bytes_read = 0
        self.lines_skipped = 0
        """Those that were read without the parser."""
        self.doubt = ""
        """Why its letters may be other than those that were meant."""
        self.expat.specified_attributes = True
        self.expat.StartDoctypeDeclHandler = self._note_dtd
        self.expat.EntityDeclHandler = self.expat.SkippedEntityHandler = self._entity

    def _note_dtd(self, _name: str, system: str | None, *_more: object) -> None:
        self.dtd = system or ""

    def _entity(self, name: str, *_more: object) -> NoReturn:
        self.refuse(say("The entity “{entity}” is not one of XML's own, and is never expanded.", entity=name))

    @property
    def line(self) -> int:
        return super().line + self.lines_skipped

    def refuse(self, problem: str) -> NoReturn:
        raise SourceError(Cause.VALUE, at_line(self.path, self.line, problem))

    def texts(self) -> Generator[str]:
        """With line ends as XML reads them. The declaration names UTF-8, in which the parser gets the text."""
        with self._file.open("rb") as file:
            self.encoding = _encoding(file.read(300))
            file.seek(0)
            try:
                with io.TextIOWrapper(file, self.encoding, "surrogateescape") as decoded:
                    text = _DECLARED.sub(r"\1utf-8", decoded.read(CHUNK))
                    while text:
                        self._cancel.check()
                        self.bytes_read = file.tell()
                        self._look_for_doubt(text)
                        yield text
                        text = decoded.read(CHUNK)
            except (LookupError, UnicodeError):
                self.refuse(self._not_encoded())

    def _look_for_doubt(self, text: str) -> None:
        if not self.doubt and "Ã" in text and (found := _NORWEGIAN_IN_UTF8.search(text)):
            self.doubt = say(
                "“{file}” is read as {encoding}, as it declares, but “{letters}” looks like a Norwegian letter in "
                "another encoding.",
                file=self.path,
                encoding=self.encoding,
                letters=found[0],
            )

    def _not_encoded(self) -> str:
        return say("It cannot be read as {encoding}. Check the encoding in its first line.", encoding=self.encoding)

    def parse(self, text: str) -> None:
        try:
            if text:
                self.feed(text.encode(errors="surrogatepass"))
        except SourceError as error:
            if error.__cause__ and _UNDECODED.search(text):
                raise SourceError(Cause.VALUE, sentences(error.message, self._not_encoded())) from error
            raise

    def finish(self) -> None:
        self.feed(b"")


def at_line(path: str, line: int, problem: str) -> str:
    return say("“{file}”, line {line}: {problem}", file=path, line=line, problem=problem)


def _encoding(start: bytes) -> str:
    for mark, encoding in (*_MARKS, *_UNMARKED):
        if start.startswith(mark):
            return encoding
    declared = _DECLARED.match(start.decode("latin-1"))
    return declared[2] if declared and declared[2].isprintable() and declared[2] else "UTF-8"
