import errno
from datetime import date, datetime
from decimal import Decimal

import openpyxl
import pyarrow.parquet
import pytest
from openpyxl.utils.escape import unescape

from ingestgui.access import to_xlsx
from ingestgui.access.result import Result, ResultColumn
from ingestgui.access.saving import EXTENSIONS, save_result
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import Cancelled, DiskError, InputError
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.model.values import Bare
from ingestgui.package.outside import new_file
from tests.support.packages import parse_csv, run

TEXTS = ["=1+1", "007", "1e5", " a ", "", None, "a\0\x0b\r\nb", "_x0041_", "<b>&amp;🙂", "NULL", '1,"2"\n3']


def result(kind, values, name="v"):
    def batches():
        if values:
            yield [(value,) for value in values]

    return Result((ResultColumn(name, kind),), batches)


def saved(target, kind, values, name="v"):
    assert save_result(result(kind, values, name), target, unreported, CancelToken()) == len(values)
    return target


def cells(path):
    return [row[0] for row in openpyxl.load_workbook(path).active.iter_rows()]


def test_text_stays_text_in_every_format(tmp_path):
    header, *sheet = cells(saved(tmp_path / "a.xlsx", Kind.TEXT, TEXTS, "=A1"))
    assert [cell.value and unescape(cell.value) for cell in sheet] == TEXTS
    assert {cell.data_type for cell in (header, *sheet) if cell.value} == {"s"}
    assert [row[0] for row in parse_csv(saved(tmp_path / "a.csv", Kind.TEXT, TEXTS).read_bytes())[1:]] == TEXTS
    assert pyarrow.parquet.read_table(saved(tmp_path / "a.parquet", Kind.TEXT, TEXTS))["v"].to_pylist() == TEXTS


@pytest.mark.parametrize(
    ("kind", "held", "as_text"),
    [
        (Kind.INTEGER, {"-7": -7, "9" * 15: 10**15 - 1}, ["9" * 16, "18446744073709551615"]),
        (Kind.DECIMAL, {"1.10": 1.1}, ["0.1234567890123456", "NaN"]),
        (Kind.FLOAT, {"0.1": 0.1, "-2.5e-07": -2.5e-7, "1e300": 1e300}, ["0.30000000000000004", "-0", "5e-324"]),
        (Kind.DATE, {"2001-02-03": datetime(2001, 2, 3)}, ["1900-02-28", "0000-00-00"]),
        (Kind.TIMESTAMP, {"2001-02-03 04:05:06": datetime(2001, 2, 3, 4, 5, 6)}, ["2001-02-03 04:05:06.789"]),
        (Kind.MIXED, {Bare("12"): 12}, ["12"]),
    ],
)
def test_a_worksheet_has_as_text_what_it_would_change(tmp_path, kind, held, as_text):
    sheet = cells(saved(tmp_path / "a.xlsx", kind, [*held, *as_text]))[1:]
    assert [cell.value for cell in sheet] == [*held.values(), *as_text]


@pytest.mark.parametrize(
    ("kind", "values", "wanted"),
    [
        (Kind.INTEGER, ["18446744073709551615", None], [Decimal(2**64 - 1), None]),
        (Kind.DECIMAL, ["9" * 28 + ".05", "1.10"], [Decimal("9" * 28 + ".05"), Decimal("1.10")]),
        (Kind.DECIMAL, ["9" * 65], ["9" * 65]),
        (Kind.DATE, ["0207-01-01"], [date(207, 1, 1)]),
        (Kind.DATE, ["2001-02-03", "0000-00-00"], ["2001-02-03", "0000-00-00"]),
        (Kind.BINARY, ["00ff", ""], [b"\0\xff", b""]),
        (Kind.BINARY, ["00ff", "lobs/1/1.bin"], ["00ff", "lobs/1/1.bin"]),
        (Kind.MIXED, [Bare("12"), "12", "a"], ["12", '"12"', "a"]),
        (Kind.INTEGER, [], []),
    ],
)
def test_parquet_has_a_type_only_where_it_holds_every_value(tmp_path, kind, values, wanted):
    assert pyarrow.parquet.read_table(saved(tmp_path / "a.parquet", kind, values))["v"].to_pylist() == wanted


def test_what_a_worksheet_cannot_hold_is_refused_not_cut(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"Row 2 .*“v”"):
        saved(tmp_path / "a.xlsx", Kind.TEXT, ["x" * 32_767, "🙂" * 16_384])
    monkeypatch.setattr(to_xlsx, "ROWS", 2)
    with pytest.raises(InputError, match="at most 2 rows"):
        saved(tmp_path / "a.xlsx", Kind.TEXT, ["a", "b", "c"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_a_cancelled_save_leaves_no_file(tmp_path, extension):
    cancel = CancelToken()

    def batches():
        yield [("a",)]
        cancel.cancel()
        yield [("b",)]

    with pytest.raises(Cancelled):
        save_result(Result((ResultColumn("v", Kind.TEXT),), batches), tmp_path / f"a{extension}", unreported, cancel)
    assert not list(tmp_path.iterdir())


def test_the_command_saves_only_a_new_file_outside_the_package(package, tmp_path):
    target, sql = tmp_path / "a.xlsx", "SELECT code FROM benefit ORDER BY 1 LIMIT 2"
    assert "2 rows" in run("query", package, sql, "--to", target).stdout
    assert [cell.value for cell in cells(target)][::2] == ["code", "EMG"]
    for wrong, said in ((target, "never overwritten"), (package / "a.csv", "inside"), (tmp_path / "a.xls", "must end")):
        assert said in run("query", package, sql, "--to", wrong, status=2).stderr


def test_a_place_without_rights_is_named_as_the_user_gave_it(tmp_path):
    with pytest.raises(DiskError, match=r"rows\.csv\. Check"), new_file(tmp_path / "rows.csv") as part:
        raise PermissionError(errno.EACCES, "Permission denied", str(part))
