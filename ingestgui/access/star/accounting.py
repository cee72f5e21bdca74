"""Shows, on the written files, that every table, column and row of the original is in the new package.

It reads both with the package's own CSV reader, and so shares nothing with the SQL that made the one from the other.
Rows are compared by a 64-bit hash of their values. Those of a dimension are held in memory, and no others.
"""

from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, compress, islice

from ingestgui.access.browse.fields import code_meanings
from ingestgui.access.star.design import Group, Relation
from ingestgui.access.star.model import Account, Model, Purpose, StarColumn, StarTable
from ingestgui.access.star.workspace import column_named, compared_kinds
from ingestgui.appraisal.checks.counting import tallies
from ingestgui.appraisal.runs import field_texts
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import DamageError
from ingestgui.model.matching import by_value
from ingestgui.model.text import say, sentences
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.orphans import unmatched
from ingestgui.package.payload import TableFiles
from ingestgui.package.records import TableRecord
from ingestgui.package.spill import Scratch, Spill, in_runs


class Unaccounted(DamageError):
    def __init__(self, table: str, problem: str) -> None:
        heading = say("The original is not fully accounted for, so no package was made.")
        super().__init__(sentences(heading, say("Table “{table}”: {problem}", table=table, problem=problem)))


class _Reader:
    """Fields spelt alike, whether or not their writer put needless quotes around them."""

    def __init__(self, files: TableFiles, table: TableRecord) -> None:
        self.table, self._files = table, files
        self._places = {column.name: place for place, column in enumerate(table.columns)}

    def blocks(self) -> Iterator[Block]:
        return self._files.blocks(self.table)

    def fields(self, block: Block, name: str) -> list[bytes]:
        return block.column(self._places[name])

    def hashes(self, block: Block, names: Sequence[str]) -> list[int]:
        columns = [self._exact(block, name) for name in names]
        return list(map(hash, zip(*columns, strict=True))) if columns else [hash(())] * block.rows

    def _exact(self, block: Block, name: str) -> list[bytes]:
        fields = self.fields(block, name)
        if self.table.columns[self._places[name]].kind is Kind.MIXED or b'"' not in b"".join(fields):
            return fields
        return [field[1:-1] or field if field[:1] == b'"' and field.count(b'"') == 2 else field for field in fields]

    def key_hashes(self, block: Block, names: Sequence[str], kinds: Sequence[Kind]) -> list[int]:
        """0 for a key with NULL in it."""
        columns = [by_value(field_texts(self.fields(block, a)), b) for a, b in zip(names, kinds, strict=True)]
        return [0 if None in key else hash(key) for key in zip(*columns, strict=True)]

    def all_hashes(self, names: Sequence[str]) -> Iterator[int]:
        return chain.from_iterable(self.hashes(block, names) for block in self.blocks())


def _null(names: Sequence[str]) -> int:
    return hash((b"",) * len(names))


Step = Callable[[Block, Sequence[int]], None]
"""Checks a block, given the number that each of its rows has in a table of the original; 0 for none."""


class Accountant:
    def __init__(
        self, model: Model, old: TableFiles, new: TableFiles, records: Sequence[TableRecord], scratch: Scratch
    ) -> None:
        self._model, self._survey, self._scratch = model, model.proposal.survey, scratch
        self._old_files, self._new_files = old, new
        self._old = {title: _Reader(old, table) for title, table in self._survey.tables.items()}
        self._new = {record.title: _Reader(new, record) for record in records}
        self._found: dict[tuple[str, str], dict[tuple[str, str], None]] = defaultdict(dict)

    def check(self, table: StarTable, advance: Callable[[int], None]) -> None:
        reader, done = self._new[table.name], 0
        if not table.group and reader.table.rows != table.source.rows + table.unknown_rows:
            counts = {"old": table.source.rows, "new": reader.table.rows - table.unknown_rows}
            raise Unaccounted(table.name, say("It has {new} rows instead of {old}.", **counts))
        with Spill[int](self._scratch) as strays:
            steps = [list(self._steps(table, level, strays)) for level in range(len(table.levels))]
            seen = [bytearray(level.table.rows + 1 if level.relation else 0) for level in table.levels]
            for block in reader.blocks():
                first = done + 1 - table.unknown_rows
                numbers: list[Sequence[int]] = [range(first, first + block.rows)]
                numbers += [self._numbers(table, block, table.key(n), len(seen[n])) for n in range(1, len(seen))]
                for level, rows in enumerate(numbers):
                    for step in steps[level]:
                        step(block, rows)
                    for row in set(rows) if level else ():
                        seen[level][row] = 1
                done += block.rows
                advance(block.rows)
            self._check_strays(table, strays)
        for level, rows_seen in enumerate(seen):
            if not table.group and 0 not in rows_seen[1:]:
                self._note(table, level)

    def _note(self, table: StarTable, level: int) -> None:
        title = table.levels[level].table.title
        groups = (
            self._model.by_name[own.target] for own in table.of(level, Purpose.REFERENCE) if isinstance(own.via, Group)
        )
        for holder, number in ((table, level), *((own, 0) for own in groups)):
            for source, name in holder.values(number).items():
                self._found[title, source][holder.name, name] = None

    def _numbers(self, table: StarTable, block: Block, name: str, limit: int) -> list[int]:
        fields = self._new[table.name].fields(block, name)
        if not all(map(bytes.isdigit, fields)) or max(numbers := list(map(int, fields))) >= limit:
            raise self._wrong(table, name)
        return numbers

    def _wrong(self, table: StarTable, *names: str) -> Unaccounted:
        return Unaccounted(
            table.name, say("These columns differ from the original: {columns}", columns=", ".join(names))
        )

    def _expected(self, table: StarTable, level: int, names: Sequence[str]) -> Callable[[Sequence[int]], list[int]]:
        """Gives the hashes of these columns in the original's rows. The first level asks for them in their order."""
        hashes = self._old[table.levels[level].table.title].all_hashes(names)
        if level:
            held = array("q", chain([_null(names)], hashes))
            return lambda rows: list(map(held.__getitem__, rows))
        stream = chain([_null(names)] * table.unknown_rows, hashes)
        return lambda rows: list(islice(stream, len(rows)))

    def _steps(self, table: StarTable, level: int, strays: Spill[int]) -> Iterator[Step]:
        reader, values = self._new[table.name], table.values(level)
        if not table.group:  # whose values are compared where they are referred to
            expected, names = self._expected(table, level, list(values)), list(values.values())
            yield self._step(table, names, lambda block, rows: reader.hashes(block, names) == expected(rows))
        if not level and table.unknown_rows:
            yield self._numbering(table)
        if relation := table.levels[level].relation:
            yield self._reference(table, table.of(level, Purpose.KEY)[0], relation, table.levels[level].below, strays)
        for own in table.of(level, Purpose.REFERENCE):
            if isinstance(own.via, Relation):
                yield self._reference(table, own, own.via, level, strays)
            elif own.via:
                yield self._member(table, own, own.via)
        for own in table.of(level, Purpose.MEANING):
            yield self._meaning(table, own)

    def _step(self, table: StarTable, names: Sequence[str], holds: Callable[[Block, Sequence[int]], bool]) -> Step:
        def step(block: Block, rows: Sequence[int]) -> None:
            if not holds(block, rows):
                raise self._wrong(table, *names)

        return step

    def _numbering(self, table: StarTable) -> Step:
        reader, key, mark = self._new[table.name], table.key(), table.of(0, Purpose.MARK)[0].name

        def holds(block: Block, rows: Sequence[int]) -> bool:
            marks = [b"false" if row else b"true" for row in rows]
            return reader.fields(block, key) == [b"%d" % row for row in rows] and reader.fields(block, mark) == marks

        return self._step(table, [key, mark], holds)

    def _parent_keys(self, relation: Relation) -> Iterator[list[int]]:
        parent = self._old[relation.parent]
        kinds = compared_kinds(relation, self._survey.tables[relation.child], parent.table)
        return (parent.key_hashes(block, relation.parent_columns, kinds) for block in parent.blocks())

    def _reference(self, table: StarTable, own: StarColumn, relation: Relation, level: int, strays: Spill[int]) -> Step:
        """A key leads to the row that has the original value. Those that lead to the unknown member are set aside."""
        reader, names = self._new[table.name], [table.values(level)[name] for name in relation.columns]
        kinds = compared_kinds(relation, table.levels[level].table, self._survey.tables[relation.parent])
        parents = array("q", chain([0], chain.from_iterable(self._parent_keys(relation))))
        pile = self._survey.outgoing[relation.child].index(relation) * len(table.levels) + level

        def holds(block: Block, _rows: Sequence[int]) -> bool:
            numbers, keys = self._numbers(table, block, own.name, len(parents)), reader.key_hashes(block, names, kinds)
            if 0 in numbers:
                strays.add([key for key, number in zip(keys, numbers, strict=True) if key and not number], pile)
            known = list(compress(keys, numbers))
            return 0 not in known and known == list(map(parents.__getitem__, filter(None, numbers)))

        return self._step(table, [own.name], holds)

    def _check_strays(self, table: StarTable, strays: Spill[int]) -> None:
        """A value that was sent to the unknown member must be in no row of its parent, or in several."""
        for number, level in enumerate(table.levels):
            for place, relation in enumerate(self._survey.outgoing[level.table.title]):
                pile = place * len(table.levels) + number
                if count := sum(map(len, strays.runs(pile))):
                    lost = unmatched(strays.runs(pile), self._single_keys(relation), self._scratch)
                    if sum(map(len, lost)) != count:
                        raise self._wrong(table, *relation.columns)

    def _single_keys(self, relation: Relation) -> Iterable[Sequence[int]]:
        for tally in tallies(self._parent_keys(relation), self._scratch):
            yield from in_runs(key for key, times in tally.items() if times == 1)

    def _member(self, table: StarTable, own: StarColumn, group: Group) -> Step:
        members = array("q", self._new[own.target].all_hashes(group.columns))
        expected = self._expected(table, own.level, group.columns)

        def holds(block: Block, rows: Sequence[int]) -> bool:
            return list(map(members.__getitem__, self._numbers(table, block, own.name, len(members)))) == expected(rows)

        return self._step(table, [own.name], holds)

    def _meaning(self, table: StarTable, own: StarColumn) -> Step:
        reader, source = self._new[table.name], table.levels[own.level].table
        column, name = column_named(source, own.source), table.values(own.level)[own.source]
        codes = code_meanings(self._survey.protocol.meanings[source.title, own.source].codes, column)

        def holds(block: Block, _rows: Sequence[int]) -> bool:
            values = by_value(field_texts(reader.fields(block, name)), column.kind)
            meanings = [None if value is None else codes.get(value) for value in values]
            return meanings == list(field_texts(reader.fields(block, own.name)))

        return self._step(table, [own.name], holds)

    def accounts(self) -> list[Account]:
        """After every new table was checked."""
        files, accounts = Counter[str](), []
        for path, file in self._old_files.files.items():
            if path.startswith(layout.LOBS):
                copy = self._new_files.files.get(path)
                if not copy or copy.checksums["sha256"] != file.checksums["sha256"]:
                    raise Unaccounted(
                        file.table, say("{place}: {problem}", place=path, problem=say("The file is missing."))
                    )
                deque(self._new_files.chunks(copy), 0)
                files[file.table] += 1
        for title, table in self._survey.tables.items():
            found = {column.name: list(self._found[title, column.name]) for column in table.columns}
            if lacking := [name for name, places in found.items() if not places]:
                raise Unaccounted(title, say("No new table has all values of: {columns}", columns=", ".join(lacking)))
            holders = list(dict.fromkeys(holder for places in found.values() for holder, _ in places))
            accounts.append(Account(table, found, holders, files[title]))
        return accounts
