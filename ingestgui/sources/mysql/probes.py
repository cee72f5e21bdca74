"""A literal of each MySQL type that a SELECT can make, and the text in which it must arrive."""

from ingestgui.sources.base import Probe

_WIDEST = "12345678901234567890123456789012345.123456789012345678901234567890"
_LITERALS = (
    ("NULL", "CAST(NULL AS CHAR(5))", None),
    ("varchar, empty", "''", ""),
    ("varchar", r"""' a,"b"\r\n\0\\N 50% '""", ' a,"b"\r\n\0\\N 50% '),
    ("varchar, utf8mb4", "'äß€😀'", "äß€😀"),
    ("varchar, latin1", "CONVERT('äß€' USING latin1)", "äß€"),
    ("bigint", "CAST('-9223372036854775807' AS SIGNED)", "-9223372036854775807"),
    ("bigint unsigned", "CAST(18446744073709551615 AS UNSIGNED)", "18446744073709551615"),
    ("decimal", f"CAST('{_WIDEST}' AS DECIMAL(65, 30))", _WIDEST),
    ("float", "CAST(1234567.9 AS FLOAT)", "1234567.875"),
    ("double", "0.1e0 + 0.2e0", "0.30000000000000004"),
    ("double, longest", "-1.2345678901234568e-300", "-1.2345678901234568e-300"),
    ("date", "DATE '0207-02-03'", "0207-02-03"),
    ("date, zero", "CAST('2004-00-12' AS DATE)", "2004-00-12"),
    ("time", "CAST('-838:59:59' AS TIME)", "-838:59:59"),
    ("datetime", "CAST('2015-03-29 02:30:00.123456' AS DATETIME(6))", "2015-03-29 02:30:00.123456"),
    ("varbinary", "UNHEX('00ff10')", "00ff10"),
    ("geometry", "ST_GeomFromText('POINT(1 2)')", "000000000101000000000000000000f03f0000000000000040"),
)
PROBES = tuple(Probe(name, f"SELECT {sql} AS v", text) for name, sql, text in _LITERALS)
