from hypothesis import given, settings
from hypothesis import strategies as st

from tests.afp.readers.schedules.samples import bts, ids, read, reasons

OUT, BACK = "2019-01-02,9E,3280,CVG,ORD,0930,0", "2019-01-02,9E,3280,ORD,CVG,1040,0"
AGAIN = "2019-01-02,9E,3280,CVG,DTW,1500,0"


def test_legs_of_one_flight_number_are_told_apart_by_origin():
    assert ids(bts(OUT, BACK)) == ["9E3280-CVG", "9E3280-ORD"]


def test_legs_from_one_origin_all_get_their_time():
    assert ids(bts(OUT, AGAIN)) == ["9E3280-CVG-1430Z", "9E3280-CVG-2000Z"]


def test_a_cancellation_renames_no_other_flight():
    assert ids(bts(OUT[:-1] + "1", AGAIN)) == ["9E3280-CVG-2000Z"]


def test_an_unknown_destination_renames_no_other_flight():
    assert ids(bts(OUT.replace("ORD", "QQQ"), AGAIN)) == ["9E3280-CVG-2000Z"]


def test_ids_carry_the_day_only_when_several_days_are_kept():
    content = bts(OUT, OUT.replace("01-02", "01-03"))
    assert ids(content) == ["9E3280-CVG-20190102", "9E3280-CVG-20190103"]
    assert ids(content, date=["2019-01-03"]) == ["9E3280-CVG"]


def test_re_saving_a_flight_number_does_not_change_the_id():
    for number in ("0098", "98", "98.0", "AS98", "as 98"):
        assert ids(bts(f"2019-01-02,AS,{number},ANC,SEA,5,0")) == ["AS98-ANC"]


def test_a_row_given_twice_is_one_flight():
    assert ids(bts(OUT, OUT)) == ["9E3280-CVG"]
    assert reasons(bts(OUT, OUT)) == {3: "the flight '9E3280-CVG' repeats row 2"}


def test_equal_rows_with_no_flight_number_are_two_flights():
    content = "origin,destination,departure\n" + "ORD,EWR,2026-07-01T18:10Z\n" * 2
    assert ids(content) == ["ORD-EWR-1810Z-1", "ORD-EWR-1810Z-2"]


def test_a_files_own_ids_are_kept_unless_they_repeat():
    rows = ["007,2026-07-01T18:00Z,5", "B,2026-07-01T18:00Z,5", "B,2026-07-01T21:00Z,5"]
    schedule = read("\n".join(["id,departure,minutes_to_fca", *rows]))
    assert [flight["id"] for flight in schedule.flights] == ["007", "B-1800Z", "B-2100Z"]
    assert schedule.warnings == ["Ids that repeat had their departure time added: rows 3, 4."]


ROWS = st.builds(
    "2019-01-0{},{},{},{},{},{},{}".format,
    st.sampled_from([2, 3]),
    st.sampled_from(["B6", "B"]),
    st.sampled_from([1, 61]),
    st.sampled_from(["CVG", "ORD"]),
    st.sampled_from(["DTW", "BOS"]),
    st.sampled_from([930, 1500]),
    st.sampled_from([0, 0, 0, 1]),
)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(ROWS, max_size=25, unique=True), st.randoms(use_true_random=False))
def test_ids_are_unique_and_ignore_the_order_of_rows(rows, random):
    first = read(bts(*rows))
    random.shuffle(rows)
    by_id = {flight["id"]: flight for flight in first.flights}
    assert len(by_id) == sum(row.endswith(",0") for row in rows)
    assert {flight["id"]: flight for flight in read(bts(*rows)).flights} == by_id
