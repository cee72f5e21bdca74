"""A package that is written as SIARD, and exported again from that file."""

from ingestgui.siard.writer import write_siard
from tests.support import siard_values
from tests.support.packages import export


def cells(read, name):
    values = read.values("awkward", read.header("awkward").index(name))
    return list(map(read.binary, values)) if "bytes" in name else values


def test_the_awkward_values_come_back_equal(database, tmp_path):
    first = export(siard_values.fill(database), tmp_path)
    siard = write_siard(first.folder, tmp_path / "a.siard", verified=True)
    second = export(str(siard.path), tmp_path)
    assert second.header("awkward") == first.header("awkward")
    for name in first.header("awkward"):
        wanted = cells(first, name)
        if name == "zoned":  # the same instant, since every SIARD timestamp is in UTC
            wanted = [value and value.removesuffix("+00:00") for value in wanted]
        assert cells(second, name) == wanted, name
