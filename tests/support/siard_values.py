"""For each engine, columns by their type and values, with the SIARD type that must result."""

TEXTS = [
    *("a\vb\fc", "lone\rcr", "crlf\r\n\t", "back\\slash\\", "\\u0041", "trailing  ", " leading", " ", "a   b", "😀"),
    *('"', '""', ",", "'<&>]]>", "&amp;", "</c2>", "\x7f\x85\x9f\xa0", "\u2003\u2028\u3000", "\ufffe\uffff", "\ufeff"),
    *("", "NULL", "\\N", None),
]
LONG = 'é"\r\n  \\' * 700
DIGITS = "12345678901234567890123456789012345.123456789012345678901234567890"
TEXT = "text, with a warning"

_EVERYWHERE = {
    "words": ("VARCHAR(50)", TEXTS, "VARCHAR(50)"),
    "long_text": ("TEXT", [LONG, LONG + "😀", "short", ""], "CLOB"),
    "whole": ("BIGINT", ["-9223372036854775808", "9223372036854775807"], "BIGINT"),
    "amount": ("DECIMAL(4,2)", ["-0.25", "99.99"], "DECIMAL(4, 2)"),
    "ratio": ("DOUBLE PRECISION", ["0.1", "-1.7976931348623157e308", "5e-324"], "DOUBLE PRECISION"),
    "day": ("DATE", ["0001-01-01", "0207-01-02", "1582-10-10", "9999-12-31"], "DATE"),
}
COLUMNS = {
    "postgresql": {
        **_EVERYWHERE,
        "bytes": ("BYTEA", [b"", b"\0\xff"], "VARBINARY(2)"),
        "long_bytes": ("BYTEA", [b"", b"\1", bytes(range(256)) * 20], "BLOB"),
        "flag": ("BOOLEAN", ["true", "false"], "BOOLEAN"),
        "padded": ("CHAR(4)", ["a", "äöüß"], "CHARACTER(4)"),
        "single": ("REAL", ["0.1", "1234567.9"], "REAL"),
        "share": ("NUMERIC(2,2)", ["0.25"], "DECIMAL(2, 2)"),
        "free": ("NUMERIC", ["1234.5", "0.001"], "DECIMAL(7, 3)"),
        "clock": ("TIME", ["04:05:06.789", "23:59:59.999999"], "TIME(6)"),
        "moment": ("TIMESTAMP", ["2015-03-29 02:30:00", "0207-01-02 03:04:05.000001"], "TIMESTAMP(6)"),
        "zoned": ("TIMESTAMPTZ", ["2001-02-03 04:05:06.5+02"], "TIMESTAMP(6)"),
        "endless": ("TIMESTAMP", ["infinity", "2001-02-03 04:05:06"], TEXT),
        "ancient": ("DATE", ["0044-03-15 BC"], TEXT),
        "far": ("DATE", ["10000-01-01"], TEXT),
        "midnight": ("TIME", ["24:00:00"], TEXT),
        "zoned_clock": ("TIMETZ", ["04:05:06+02"], TEXT),
        "no_number": ("NUMERIC", ["1.5", "NaN"], TEXT),
        "boundless": ("DOUBLE PRECISION", ["1.5", "-Infinity"], TEXT),
        "list": ("INTEGER[]", ["{1,NULL}"], TEXT),
    },
    "mariadb": {
        **_EVERYWHERE,
        "nul": ("VARCHAR(9)", ["nul\0here", "\0"], "VARCHAR(9)"),
        "huge": ("BIGINT UNSIGNED", ["18446744073709551615"], "DECIMAL(20, 0)"),
        "plus": ("INT UNSIGNED", ["1"], "BIGINT"),
        "tiny": ("TINYINT(1)", ["2"], "SMALLINT"),
        "single": ("FLOAT", ["1234567.9"], "REAL"),
        "clock": ("TIME", ["04:05:06"], "TIME"),
        "moment": ("DATETIME", ["2015-03-29 02:30:00"], "TIMESTAMP(0)"),
        "zero": ("DATE", ["2001-02-03", "0000-00-00", "2004-00-12"], TEXT),
        "span": ("TIME", ["-838:59:59"], TEXT),
        "digits": ("DECIMAL(65,30)", [DIGITS], TEXT),
        "bits": ("BIT(9)", [257], TEXT),
    },
    "sqlite": {
        **_EVERYWHERE,
        "wide": ("INTEGER", [1 << 40], "BIGINT"),
        "overlong": ("VARCHAR(3)", ["four"], TEXT),
        "too_fine": ("DECIMAL(4,2)", [1.125], TEXT),
        "too_large": ("DECIMAL(4,2)", [100], TEXT),
        "offset": ("DATETIME", ["2001-02-03 04:05:06+02:00"], TEXT),
    },
}


def fill(database):
    """The table `awkward`."""
    columns = COLUMNS[database.engine]
    database.run(
        "CREATE TABLE awkward (id INTEGER PRIMARY KEY, "
        + ", ".join(f'"{name}" {declared}' for name, (declared, _, _) in columns.items())
        + ")"
    )
    padded = [[*values, *[None] * (len(TEXTS) - len(values))] for _, values, _ in columns.values()]
    database.insert("awkward", zip(range(len(TEXTS)), *padded, strict=True))
    return database
