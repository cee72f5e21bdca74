"""The databases for which a script can be written."""

from ingestgui.disposal.dialect import Dialect
from ingestgui.disposal.mssql import Mssql
from ingestgui.disposal.mysql import Mysql
from ingestgui.disposal.oracle import Oracle
from ingestgui.disposal.postgresql import Postgresql
from ingestgui.disposal.sqlite import Sqlite
from ingestgui.model.errors import InputError
from ingestgui.model.lineage import PACKAGE_DRIVER, Descent
from ingestgui.model.text import say
from ingestgui.package.history import Protocol
from ingestgui.package.payload import refuse_increment, refuse_star

# The driver counts too: through any other, values have other archival forms.
_DIALECTS: dict[tuple[str, str], type[Dialect]] = {
    ("PostgreSQL", "psycopg"): Postgresql,
    ("MariaDB", "PyMySQL"): Mysql,
    ("MySQL", "PyMySQL"): Mysql,
    ("SQLite", "sqlite3"): Sqlite,
    ("Microsoft SQL Server", "pymssql"): Mssql,
    ("Oracle", "oracledb"): Oracle,
}


def dialect_of(protocol: Protocol) -> Dialect:
    contents, source = protocol.contents, protocol.contents.source
    refuse_increment(contents)
    refuse_star(contents)
    if source.driver == PACKAGE_DRIVER:
        raise InputError(say("This package is a part of another package. Write the script from that one."))
    if any(own.descent is Descent.MERGED_WITH_DELETED for own in contents.ancestors):
        raise InputError(
            say("This merged package keeps rows that the source no longer has. Merge again without deleted rows.")
        )
    if dialect := _DIALECTS.get((source.product, source.driver.partition(" ")[0])):
        return dialect(protocol)
    raise InputError(
        say(
            "The source of this package is “{product}”, read with {driver}. A disposal script can be written for "
            "PostgreSQL, MySQL, MariaDB, SQLite, SQL Server and Oracle.",
            product=source.product,
            driver=source.driver,
        )
    )
