"""The types of columns: predefined ones, and the arrays and structured types that are built from them."""

import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from ingestgui.model.catalog import Kind, TableName
from ingestgui.model.text import say
from ingestgui.sources.siard import forms
from ingestgui.sources.siard.metadata import text_of

MOST_NESTING, MOST_ELEMENTS, MOST_ATTRIBUTES = 32, 1_000_000, 10_000

_PREDEFINED: tuple[tuple[str, Kind, forms.Form], ...] = (
    ("INT|INTEGER|SMALLINT|BIGINT", Kind.INTEGER, forms.integer),
    ("NUMERIC|DECIMAL|DEC", Kind.DECIMAL, forms.decimal),
    ("REAL|FLOAT|DOUBLE( PRECISION)?", Kind.FLOAT, forms.floating),
    ("BOOLEAN", Kind.BOOLEAN, forms.boolean),
    ("BINARY.*|VARBINARY|BLOB|BIT( VARYING)?|DATALINK", Kind.BINARY, forms.binary),
    ("(NATIONAL |N)?(CHAR|VARCHAR|CLOB).*|XML", Kind.TEXT, forms.text),
    ("DATE", Kind.DATE, forms.date),
    ("TIME( WITHOUT TIME ZONE)?", Kind.TIME, forms.time),
    ("TIME WITH TIME ZONE", Kind.NATIVE, forms.zoned_time),
    ("TIMESTAMP( WITHOUT TIME ZONE)?", Kind.TIMESTAMP, forms.timestamp),
    ("TIMESTAMP WITH TIME ZONE", Kind.ZONED, forms.zoned),
)
_SIZES = re.compile(r"\( ?(\d{1,10}) ?([KMG]?) ?(?:, ?(\d{1,5}) ?)?\)", re.ASCII)


class BadType(Exception):
    def __init__(self, problem: str) -> None:
        self.problem = problem


@dataclass(frozen=True)
class Shape:
    name: str
    """As SQL declares it."""
    kind: Kind = Kind.NATIVE
    form: forms.Form = forms.text
    base: str = ""
    size: int | None = None
    scale: int | None = None
    element: "Shape | None" = None
    """Of an array."""
    attributes: "tuple[tuple[str, Shape], ...] | None" = None
    """Of a structured type."""
    depth: int = 0

    @property
    def composite(self) -> bool:
        return self.element is not None or self.attributes is not None


@dataclass(frozen=True)
class Folders:
    """The lobFolder of a column or field, and those of its fields by their position from 1."""

    own: str = ""
    fields: "dict[int, Folders]" = field(default_factory=dict)

    @staticmethod
    def of(element: Element) -> "Folders":
        fields = {}
        for at, own in enumerate(element.iterfind("fields/field"), 1):
            numbered = re.search(r"\[(\d{1,10})\]$", text_of(own, "name"), re.ASCII)
            fields[int(numbered[1]) if numbered else at] = Folders.of(own)
        return Folders(text_of(element, "lobFolder").strip(), fields)

    def named(self) -> list[tuple[str, ...]]:
        """Each chain of folders, from the column down to a field that names one."""
        own = (self.own,) if self.own else ()
        return [own + chain for below in self.fields.values() for chain in below.named()] or ([own] if own else [])


def predefined(declared: str) -> Shape:
    """A type that we do not know, like an interval, keeps the file's text."""
    name = " ".join(declared.split())[:200]
    base = " ".join(re.sub(r"\([^)]*\)", " ", name.upper()).split())
    sizes = _SIZES.search(name.upper())
    size = int(sizes[1]) << 10 * " KMG".index(sizes[2] or " ") if sizes else None
    known = "BOOLEAN" if base == "BIT" and size in (None, 1) else base
    for pattern, kind, form in _PREDEFINED:
        if re.fullmatch(pattern, known):
            if known.startswith("TIME"):
                return Shape(name, kind, form, base, None, size)
            return Shape(name, kind, form, base, size, int(sizes[3]) if sizes and sizes[3] else None)
    return Shape(name, base=base)


class Types:
    """Each named type is worked out once, however often others use it. Raises BadType."""

    def __init__(self, root: Element) -> None:
        self._declared = {
            TableName(text_of(schema, "name"), text_of(own, "name")): own
            for schema in root.iterfind("schemas/schema")
            for own in schema.iterfind("types/type")
        }
        self._named: dict[TableName, Shape] = {}
        self._predefined: dict[str, Shape] = {}

    def of(self, element: Element, schema: str, within: tuple[TableName, ...] = ()) -> Shape:
        """The type of a column or an attribute."""
        if name := text_of(element, "typeName"):
            shape = self._by_name(TableName(text_of(element, "typeSchema") or schema, name), within)
        else:
            declared = text_of(element, "type")
            shape = self._predefined.get(declared) or self._predefined.setdefault(declared, predefined(declared))
        if cardinality := text_of(element, "cardinality").strip():
            return Shape(f"{shape.name} ARRAY[{cardinality[:20]}]", base="ARRAY", element=shape, depth=shape.depth + 1)
        return shape

    def _by_name(self, name: TableName, within: tuple[TableName, ...]) -> Shape:
        if name in within:
            raise BadType(say("Type “{name}” contains itself.", name=name.name))
        if name not in self._declared:
            return Shape(name.name)
        if name not in self._named and len(within) <= MOST_NESTING:
            self._named[name] = self._built(name, (*within, name))
        shape = self._named.get(name)
        if shape is None or shape.depth > MOST_NESTING or len(shape.attributes or ()) > MOST_ATTRIBUTES:
            text = say(
                "Type “{name}” passes the limits of {depth} levels or {count} attributes.",
                name=name.name,
                depth=MOST_NESTING,
                count=MOST_ATTRIBUTES,
            )
            raise BadType(text)
        return shape

    def _built(self, name: TableName, within: tuple[TableName, ...]) -> Shape:
        declared = self._declared[name]
        if base := text_of(declared, "base"):
            return predefined(base)
        attributes: list[tuple[str, Shape]] = []
        if under := text_of(declared, "underType"):
            above = self._by_name(TableName(text_of(declared, "underSchema") or name.schema, under), within)
            attributes += above.attributes or ()
        for own in declared.iterfind("attributes/attribute"):
            attributes.append((text_of(own, "name"), self.of(own, name.schema, within)))
        if len(dict(attributes)) < len(attributes):
            raise BadType(say("Type “{name}” has two attributes of one name.", name=name.name))
        depth = 1 + max((shape.depth for _, shape in attributes), default=0)
        return Shape(name.name, base="UDT", attributes=tuple(attributes), depth=depth)
