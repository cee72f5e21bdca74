from tests.gui.conftest import start, user  # noqa: F401
from tests.sources.siard.files import column, lob, made, told
from tests.support.packages import Read


def test_a_siard_file_is_cut_down_in_the_window_with_its_options(user, tmp_path):  # noqa: F811
    lobs = tmp_path / "scans & more"
    lobs.mkdir()
    (lobs / "2.txt").write_text("found")
    columns = [column("id", "INTEGER"), column("letter", "CLOB", "<lobFolder>./</lobFolder>")]
    rows = [f"<c1>{id_}</c1>{lob('c2', f'{id_}.txt', 'found')}" for id_ in (1, 2, 3)]
    user.click("New export")
    user.fill_in_source(made(tmp_path / "in", columns, rows, key="id"))
    user.type("Folder of large objects", str(lobs))
    user.choose("If a large object is missing", "Write NULL, and name the row in the protocol")
    user.click("Connect")
    user.wait(lambda: user.page.step is user.page.select_step)
    user.tick("t")
    user.look_at("t")
    user.add_filter("id", "is not", "1")
    user.click("Apply")
    package = Read(user.export())
    assert package.rows("t") == [("2", "found"), ("3", None)]
    assert "row 3 (id = 3)" in told(package, "siard-lob-missing")
