"""Verifies a package and works out all that a restore would do. The target is only read."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ingestgui import passwords
from ingestgui.access.restore.connecting import open_target, own_source, same_database_name, target_address
from ingestgui.access.restore.keys import Keys, keyed_columns
from ingestgui.access.restore.meter import Meter
from ingestgui.access.restore.names import Naming
from ingestgui.access.restore.plan import Plan, Remark, TablePlan, shown
from ingestgui.access.restore.rules import Rules
from ingestgui.access.restore.survey import survey
from ingestgui.access.restore.target import Target, may_not_create
from ingestgui.model.address import Address, parse_address
from ingestgui.model.catalog import TableName
from ingestgui.model.errors import InputError
from ingestgui.model.finding import Level
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.text import listed, say, sentences
from ingestgui.package.payload import damaged, refuse_increment, verified_payload
from ingestgui.package.reader import find_table, open_package
from ingestgui.package.records import Contents, TableRecord
from ingestgui.package.spill import Scratch

_GRAVEST_FIRST = (Level.FAILURE, Level.WARNING, Level.INFO)


def prepare(
    package: Path | str,
    url: str,
    *,
    password: str | None = None,
    tables: Sequence[str] = (),
    schema: str = "",
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Plan:
    """Without `tables`, all of them."""
    cancel = cancel or CancelToken()
    address, typed = parse_address(url)
    address = target_address(address)
    secret = next((given for given in (password, typed) if given is not None), passwords.from_environment())
    protocol = open_package(package).readable_protocol()
    refuse_increment(protocol.contents)
    wanted = {find_table(protocol, name).title for name in tables}
    records = [table for table in protocol.contents.tables if table.title in wanted or not wanted]
    if not records:
        raise InputError(say("The package has no tables to restore."))
    # The target comes first, so that a wrong address or password is not noticed only after a long wait.
    with (
        open_target(address, secret, protocol.contents, cancel) as target,
        cancel.interrupting(target.interrupt),
        target.guarded(),
    ):
        rules = target.rules(protocol.contents.source)
        names = _table_names(records, rules, schema, protocol.contents.source.product)
        remarks = list(obstacles(target, names))
        if not remarks and _looks_like_source(target, address, protocol.contents, rules):
            raise own_source()
    payload = verified_payload(package, author, progress, cancel)
    if payload.protocol.seal != protocol.seal:
        raise damaged("protocol.xml", say("The file was changed."))
    meter, keyed, plans = Meter(progress, records), keyed_columns(records), []
    for record, name in zip(records, names, strict=True):
        columns, found = survey(payload, record, keyed[record.title], rules, meter)
        plans.append(TablePlan(record, name, tuple(columns), _comment(record.comment)))
        remarks += [*found, *_name_columns(plans[-1], rules, schema)]
    keys = Keys(payload, plans, rules, meter, Scratch(cancel))
    remarks += keys.align_types()
    remarks += [remark for table in plans for remark in rules.adjust(table)]
    remarks += keys.decide()
    remarks.sort(key=lambda remark: _GRAVEST_FIRST.index(remark.level))
    return Plan(payload.package, address, rules.product, tuple(plans), tuple(remarks))


def obstacles(target: Target, names: Sequence[TableName]) -> Iterator[Remark]:
    if taken := target.taken(names):
        text = say(
            "These names exist in the target, and nothing is ever overwritten: {names}.",
            names=listed(map(shown, taken)),
        )
        yield Remark(Level.FAILURE, "table-exists", sentences(text, say("Choose an empty database or schema.")))
    if target.denied({name.schema for name in names}):
        yield Remark(Level.FAILURE, "rights", may_not_create())


def _looks_like_source(target: Target, address: Address, contents: Contents, rules: Rules) -> bool:
    """A host can have other names, so a database of the same name with the same tables is taken for the source."""
    # A package that was cut from another does not name the first source at all.
    namesake = same_database_name(address, target.database, contents) or (contents.ancestors and rules.same_engine)
    originals = [table.id for table in contents.tables]
    return bool(namesake) and target.taken(originals) == originals


def _table_names(records: Sequence[TableRecord], rules: Rules, schema: str, product: str) -> list[TableName]:
    """Where all go into one schema, tables have their titles, which tell equal names apart."""
    if schema and not rules.default_schema:
        raise InputError(say("Only PostgreSQL takes a schema. For this target, name another database or file."))
    naming = Naming(r"\Apg_|\Ainformation_schema\Z", rules.table_names.fits, str)
    if schema and not naming.allows(schema):
        raise InputError(say("“{name}” cannot be the name of a schema.", name=schema))
    schemas = list(dict.fromkeys(table.id.schema or rules.default_schema for table in records))
    if schema or not rules.default_schema or (len(schemas) == 1 and product != rules.product):
        given = rules.table_names.assign([table.title for table in records])
        return [TableName(schema or rules.default_schema, name) for name in given]
    names: dict[int, TableName] = {}
    for old, new in zip(schemas, naming.assign(schemas), strict=True):
        places = [place for place, table in enumerate(records) if (table.id.schema or rules.default_schema) == old]
        given = rules.table_names.assign([records[place].id.name for place in places])
        names |= {place: TableName(new, name) for place, name in zip(places, given, strict=True)}
    return [names[place] for place in range(len(records))]


def _name_columns(table: TablePlan, rules: Rules, schema: str) -> Iterator[Remark]:
    def renamed(old: str, new: str, column: str = "") -> Remark:
        text = say(
            "{product} cannot take the name “{old}”, or tell it from another. It becomes “{new}”.",
            product=rules.product,
            old=old,
            new=new,
        )
        return Remark(Level.WARNING, "renamed", text, table.title, column)

    source = table.source
    if table.id.name not in (source.title, source.id.name):
        yield renamed(source.title, table.id.name)
    if table.id.schema not in (source.id.schema, rules.default_schema, schema):
        yield renamed(source.id.schema, table.id.schema)
    for column, name in zip(table.columns, rules.column_names.assign([c.name for c in source.columns]), strict=True):
        column.name, column.comment = name, _comment(column.source.comment)
        if name != column.source.name:
            yield renamed(column.source.name, name, column.source.name)
    if len(table.columns) > rules.most_columns:
        text = say(
            "{product} allows at most {limit} columns in a table.", product=rules.product, limit=rules.most_columns
        )
        yield Remark(Level.FAILURE, "too-many-columns", text, table.title)


def _comment(text: str) -> str:
    return re.sub(r"[\x00\ud800-\udfff]", "\ufffd", text)
