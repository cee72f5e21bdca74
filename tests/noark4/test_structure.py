"""Our description of Noark 4 and our reader, with the official DTDs and lxml as the judges."""

from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from ingestgui.model.errors import SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.noark4.dtd import read_dtd
from ingestgui.sources.noark4 import markup
from ingestgui.sources.noark4.grammar import sequence
from ingestgui.sources.noark4.markup import XmlFile
from ingestgui.sources.noark4.records import Records
from ingestgui.sources.noark4.shortcut import Level
from ingestgui.sources.noark4.standard import document_grammar, standard_tables, table_grammar
from tests.support.noark4 import public

SIGNS = {"once": "", "opt": "?", "plus": "+", "mult": "*"}


def children(content):
    if content.type == "seq":
        assert content.occur == "once"
        return children(content.left) + children(content.right)
    assert content.type in ("element", "pcdata")
    return [(content.name, SIGNS[content.occur])] if content.name else []


def test_the_built_in_structure_is_that_of_the_official_dtds():
    folder = public("dtd")
    ours = {table.file: table.grammar for table in standard_tables().values()}
    assert len(ours) == 95
    ours |= {name: document_grammar(name) for name in ("NOARKIH", "SAKDOK", "JOURNAL", "OFFJOURN")}
    assert {path.stem for path in folder.iterdir()} - ours.keys() == {"NOARKH"}  # the head of an e-mail
    for name, grammar in ours.items():
        official = etree.DTD(str(folder / f"{name}.DTD")).elements()
        assert {own.name: children(own.content) for own in official} == {
            key: [(part.name, part.times) for part in own.children.parts] for key, own in grammar.elements.items()
        }
        attributes = [(own.name, one.name, one.default_value) for own in official for one in own.attributes()]
        assert attributes == [(grammar.root, "VERSJON", "1.0")]
        assert read_dtd(XmlFile(folder, f"{name}.DTD", CancelToken())) == grammar


def test_every_key_is_made_of_fields_that_exist():
    tables = standard_tables()
    for table in tables.values():
        assert set(table.key) <= set(table.fields)
        for own in table.references:
            assert set(own.fields) <= set(table.fields) and set(own.parent_fields) <= set(tables[own.parent].fields)
            assert len(own.fields) == len(own.parent_fields)


def test_the_generated_extraction_is_valid_by_the_official_dtds(consistent):
    for path in consistent.glob("*.XML"):
        tree = etree.parse(path)
        etree.DTD(str(public("dtd") / tree.docinfo.system_url)).assertValid(tree)


GOOD = ["a", "ø", " ", "\r\n", "\r", "\t", ">", "/>", "]", "&amp;", "&amp;lt;", "&lt;", "&#13;", "&#x1F600;", "\x85"]
ODD = [
    "<![CDATA[</T><T><A>x</A></T>]]>",
    "<!-- </T><T><A>y</A></T> -->",
    "<?x </T>?>",
    "&",
    "&#0;",
    "&x;",
    "]]>",
    "\x01",
]
pieces = st.lists(st.sampled_from(GOOD * 6 + ODD), max_size=3).map("".join)
texts = pieces | pieces.map("<![CDATA[{}]]>".format)
orders = st.sampled_from(["A", "AB", "ABC", "AC"] * 6 + ["", "BA", "B", "AX"])
records = st.tuples(orders, st.tuples(texts, texts, texts), st.sampled_from(["", "\n "] * 8 + ODD[1:3]), st.booleans())


@settings(max_examples=250, deadline=None, derandomize=True)
@given(st.lists(records, min_size=2, max_size=6), st.sampled_from([50, 1000]))
def test_values_and_verdicts_are_those_of_libxml2(tmp_path_factory, made, chunk):
    body = "".join(
        f"{gap}<T>{gap}{''.join(f'<{name}/>' if short and not text else f'<{name}>{text}</{name}>' for name, text in zip(names, values, strict=False))}</T>"
        for names, values, gap, short in made
    )
    data = f'<?xml version="1.0" encoding="ISO-8859-1"?>\n<T.TAB>{body}</T.TAB>'.encode("latin-1")
    path = tmp_path_factory.getbasetemp() / "fuzzed.xml"
    path.write_bytes(data)
    try:
        root = etree.fromstring(data, etree.XMLParser(remove_comments=True, remove_pis=True))
        rows = [{own.tag: own.text or "" for own in record} for record in root]
        expected = rows, all("".join(row) in ("A", "AB", "ABC", "AC") for row in rows)
    except etree.XMLSyntaxError:
        expected = None
    faults, usual, markup.CHUNK = [], markup.CHUNK, chunk
    reader = Records(
        XmlFile(path.parent, path.name, CancelToken()),
        [Level("T")],
        table_grammar("T", sequence("A B? C?")),
        invalid=faults.append,
    )
    try:
        found = (
            [
                {name: cells[at] for name, cells in batch.columns.items() if cells[at] is not None}
                for batch in reader.batches()
                for at in range(batch.count)
            ],
            not faults,
        )
    except SourceError:
        found = None
    finally:
        markup.CHUNK = usual
    assert found == expected
