"""Checks that SQL typed by the archivist stays inside the brackets that we put around it.

Inside brackets it can only be part of one SELECT, and that SELECT runs in a read-only transaction.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from ingestgui.model.errors import InputError
from ingestgui.model.text import say


@dataclass(frozen=True)
class Lexicon:
    """Regular expressions for what an engine takes as a comment, and as a quoted string or name."""

    comment: str
    quoted: str
    name: str = r"[\w$\x80-\U0010ffff]+"


# A comment with another opening inside it, or an executable one, is read differently from engine to engine.
BLOCK_COMMENT = r"/\*(?!M?!)(?:(?!/\*|\*/).)*\*/"
STANDARD = Lexicon(rf"--[^\r\n]*|{BLOCK_COMMENT}", r"'[^']*'|\"[^\"]*\"")


def tokens(sql: str, lexicon: Lexicon) -> Iterator[re.Match[str]]:
    pattern = rf"(?P<skip>\s+|{lexicon.comment})|(?P<quoted>{lexicon.quoted})|(?P<word>{lexicon.name})|/\*|."
    return (token for token in re.finditer(pattern, sql, re.DOTALL | re.ASCII) if token["skip"] is None)


def checked(sql: str, lexicon: Lexicon) -> str:
    """The text without a closing semicolon. Raises InputError unless it is one balanced piece of SQL."""
    found = list(tokens(sql, lexicon))
    while found and found[-1][0] == ";":
        sql = sql[: found.pop().start()]
    depth = 0
    for token in found:
        if token[0] == ";":
            raise InputError(say("Only one SELECT statement or one condition is allowed; remove the semicolon."))
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if depth < 0 or token[0] in ("'", '"', "`", "/*"):
            depth = -1
            break
    if depth or "\0" in sql or not found:
        raise InputError(say("The SQL is empty, or a bracket, quote or comment in it is not closed properly."))
    return sql.strip()


def checked_query(sql: str, lexicon: Lexicon) -> str:
    text = checked(sql, lexicon)
    if next(tokens(text, lexicon))[0].upper() not in ("SELECT", "WITH", "VALUES", "TABLE", "("):
        raise InputError(say("A named query must be a SELECT. The source is only ever read."))
    return text


def outer_words(sql: str, lexicon: Lexicon) -> set[str]:
    """The words that stand outside all brackets, in capitals."""
    depth, words = 0, set()
    for token in tokens(sql, lexicon):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if token["word"] and not depth:
            words.add(token[0].upper())
    return words


def mentions(sql: str, name: str) -> bool:
    """Whether a view or query may use the table of this name. Errs towards yes."""
    folded = sql.casefold()
    return name.casefold() in folded and bool(re.search(rf"(?<!\w){re.escape(name.casefold())}(?!\w)", folded))
