from collections import Counter
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from ingestgui.model.progress import CancelToken
from ingestgui.package.rows import matching
from ingestgui.package.rows.marks import Marks
from ingestgui.package.spill import Scratch

ROWS = st.lists(st.tuples(st.integers(0, 8), st.integers(0, 2)), max_size=30)


def marks(rows):
    for start in range(0, len(rows), 4):
        run = rows[start : start + 4]
        yield Marks([repr(row).encode() for row in run], [bytes([key]) for key, _ in run])


@given(ROWS, ROWS, st.booleans())
def test_rows_are_paired_one_to_one_over_many_piles_even_where_keys_and_rows_repeat(earlier, later, keyed):
    with (
        patch.object(matching, "PILE", 3),
        matching.Matching(marks(earlier), marks(later), 30, keyed=keyed, scratch=Scratch(CancelToken())) as found,
    ):
        origins, gone = list(found.origins()), list(found.gone_rows())
    assert gone == sorted(gone)
    assert sorted([*map(abs, filter(None, origins)), *gone]) == list(range(1, len(earlier) + 1))
    pairs = list(zip(later, origins, strict=True))
    same = Counter(earlier) & Counter(later)
    assert Counter(row for row, at in pairs if at > 0 and earlier[at - 1] == row) == same
    left = [Counter(key for key, _ in (Counter(rows) - same).elements()) for rows in (earlier, later)]
    changed = Counter(row[0] for row, at in pairs if at < 0 and earlier[-at - 1][0] == row[0])
    assert changed == (left[0] & left[1] if keyed else Counter())
    assert (found.new, found.changed, found.gone) == (origins.count(0), changed.total(), len(gone))
