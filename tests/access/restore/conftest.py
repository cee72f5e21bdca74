from functools import cache

import pytest

from ingestgui.access.restore.prepare import prepare
from ingestgui.access.restore.run import restore
from tests.support.packages import export


class Trip:
    """Export, restore into a new database, and export that again."""

    def __init__(self, first, target, folder, **options):
        self.first, self.target = first, target
        self.plan = prepare(first.folder, target.url, **options)
        self.result = restore(self.plan)
        self.second = export(target, folder)

    def remarks(self, *codes):
        return [remark for remark in (*self.plan.remarks, *self.result.remarks) if remark.code in codes]

    def assert_same_cells(self):
        assert self.second.resources.keys() == self.first.resources.keys()
        for title in self.first.resources:
            assert self.second.header(title) == self.first.header(title)
            if (data := self.first.csv(title)) != self.second.csv(title) or b"lobs/" in data:
                assert cells(self.second, title) == cells(self.first, title), title
        return self

    def types(self, title):
        return [column["source_type"] for column in self.second.described(title).values()]


def cells(read, title):
    """In any order of the rows, since that follows the collation. A stored file counts by its content."""
    rows = read.rows(title)
    if b"lobs/" in read.csv(title):
        rows = [tuple(read.binary(c) if c and c.startswith("lobs/") else c for c in row) for row in rows]
    return sorted(rows, key=repr)


@pytest.fixture
def trip(new_database, tmp_path):
    targets = []

    def make(source, engine="", *tables, job=None, **options):
        first = source if hasattr(source, "resources") else export(source, tmp_path, *tables, **job or {})
        targets.append(new_database(engine or source.engine))
        return Trip(first, targets[-1], tmp_path, **options)

    yield make
    for target in targets:
        target.close()


@pytest.fixture(scope="session")
def sample_package(sample, tmp_path_factory):
    return cache(lambda name, engine: export(sample(name, engine), tmp_path_factory.mktemp(name)))
