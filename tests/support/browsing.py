"""A small package with every kind of key, code and stored value that the browser follows or shows."""

import struct
import zlib

from ingestgui.model.documentation import Code, Lookup, Meaning
from ingestgui.model.job import Relation
from tests.support.packages import export


def _chunk(kind, data):
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


PICTURE = b"\x89PNG\r\n\x1a\n" + b"".join(
    _chunk(*own)
    for own in (
        (b"IHDR", struct.pack(">IIBBBBB", 120, 80, 8, 0, 0, 0, 0)),
        (b"IDAT", zlib.compress((b"\0" + bytes(range(120))) * 80)),
        (b"IEND", b""),
    )
)
DOCUMENT = "A long letter, with Grüßen.\n".encode() * 400


def office_package(new_database, folder):
    with new_database("sqlite") as source:
        source.connection.executescript(f"""
            CREATE TABLE client (id INTEGER PRIMARY KEY, name TEXT, state TEXT, scan BLOB, boss INTEGER REFERENCES client);
            INSERT INTO client VALUES (1, 'berta', 'A', x'{PICTURE.hex()}', NULL), (2, 'Ärger', 'B', x'{DOCUMENT.hex()}', 1),
                (3, 'Zed''); -- 50%', 'A', x'00ff', 1), (4, '', '?', x'', NULL), (5, NULL, NULL, NULL, NULL);
            CREATE TABLE file (year INTEGER, no INTEGER, title TEXT);
            INSERT INTO file VALUES (2001, 1, 'First'), (2001, 2, 'Second'), (2001, 1, 'Twin'), (NULL, NULL, 'None');
            CREATE TABLE entry (id INTEGER PRIMARY KEY, client INTEGER REFERENCES client, year INTEGER, no INTEGER);
            INSERT INTO entry VALUES (1, 1, 2001, 1), (2, 1, 2001, 2), (3, 2, 2001, 1), (4, 99, 2002, 1), (5, NULL, NULL, NULL);
            CREATE TABLE long (n INTEGER PRIMARY KEY, third INTEGER, text TEXT);
            INSERT INTO long SELECT n, n % 3, iif(n % 7, printf('%.*c', 70, 'x'), '"a",' || char(10) || '1,2,' || n) FROM {source.numbers(20_501)};
            CREATE TABLE odd (id INTEGER PRIMARY KEY, "a < b", "line
break" TEXT);
            INSERT INTO odd VALUES (1, 12, 'NULL'), (2, '12', char(13)), (3, 2.5, '=1+1'), (4, x'00', printf('%.*c', 999, 'y')), (5, 'word', NULL);
            CREATE TABLE single (v TEXT);
            INSERT INTO single VALUES (NULL), (''), ('x'), (NULL);
        """)
        meanings = (
            Meaning("client", "state", codes=(Code("A", "taken on"), Code("B", "barred"))),
            Meaning("entry", "client", lookup=Lookup("client", "id", "name")),
        )
        return export(
            source, folder, relations=(Relation("entry", ("year", "no"), "file", ("year", "no")),), meanings=meanings
        )
