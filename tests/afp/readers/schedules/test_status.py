import pytest

from tests.afp.readers.schedules.samples import ids, read, rows


@pytest.mark.parametrize("word", ["Canceled", "CNX", "Annulé", "CANCELADO", "Отменён", "欠航"])
def test_a_cancelled_status_skips_the_row(word):
    schedule = read(rows("Flight Status", "On time", word, "Not cancelled - delayed", ""))
    assert [flight["id"] for flight in schedule.flights] == ["F0", "F2", "F3"]
    assert ([each.reason for each in schedule.skipped], schedule.warnings) == (["cancelled"], [])


def test_a_status_in_a_code_page_refuses_nothing():
    assert ids(rows("statut", "Prévu", "Annulé").encode("cp1252")) == ["F0"]


def test_a_status_that_is_not_understood_is_named_until_the_user_decides():
    content = rows("status", "K", "W")
    assert "'K', 'W'" in read(content).warnings[0]
    schedule = read(content, cancelled_status=["w"])
    assert ([flight["id"] for flight in schedule.flights], schedule.warnings) == (["F0"], [])


@pytest.mark.parametrize("field", ["status", "cancelled"])
@pytest.mark.parametrize("word", ["Flug gestrichen", "CNL"])
def test_an_unread_column_that_says_cancelled_is_named_however_late(field, word):
    content = rows("Bemerkung", *["planmäßig"] * 60, word)
    (warning,) = read(content).warnings
    assert "'Bemerkung'" in warning
    assert len(ids(content, column=[f"{field}=Bemerkung"])) == 60


def test_an_unread_flag_of_cancellation_is_named():
    content = rows("Cancelado", "não", "sim")
    assert "'Cancelado'" in read(content).warnings[0]
    assert ids(content, column=["cancelled=Cancelado"]) == ["F0"]


@pytest.mark.parametrize(
    "cells", [("", "LH400"), ("false", "true"), ("IsOperator", "IsCodeshared")]
)
def test_a_column_of_codeshares_is_named_and_can_be_mapped(cells):
    content = rows("Code Share", *cells)
    assert "--column duplicate=5" in read(content).warnings[0]
    assert ids(content, column=["duplicate=5"]) == ["F0"]


def test_a_codeshare_far_down_is_named_and_an_empty_column_is_not():
    assert read(rows("codeshare", *[""] * 60)).warnings == []
    assert "'codeshare'" in read(rows("codeshare", *[""] * 60, "LH400")).warnings[0]


@pytest.mark.parametrize("name", ["Registration", "Kone"])
def test_one_aircraft_on_one_trip_twice_is_named(name):
    (warning,) = read(rows(name, "OH-LKE", "N2CD", "OH-LKE", "", "")).warnings
    assert "one aircraft would take two slots: row 4." in warning


def test_many_carriers_on_the_same_trips_are_named():
    assert "as codeshares do" in read(rows("carrier", "UA", "LH", "AC", "NH")).warnings[0]
    assert read(rows("carrier", "UA", "LH")).warnings == []
