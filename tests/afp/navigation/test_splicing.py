import pytest

from afp.navigation.words import WrittenRoute

NAMES = ["KJFK", "ALPHA", "BRAVO", "CHARL", "HILLS", "PLAIN", "KORD"]


@pytest.mark.parametrize(
    ("point", "up_to", "onward"),
    [
        (1, "KJFK DEEZZ5 ALPHA", "ALPHA J900 CHARL Q900 PLAIN WYNDE3 KORD"),
        (2, "KJFK DEEZZ5 ALPHA J900 BRAVO", "BRAVO J900 CHARL Q900 PLAIN WYNDE3 KORD"),
        (4, "KJFK DEEZZ5 ALPHA J900 CHARL Q900 HILLS", "HILLS Q900 PLAIN WYNDE3 KORD"),
    ],
)
def test_a_string_is_cut_at_a_written_point_or_within_an_airway(point, up_to, onward):
    route = WrittenRoute("KJFK.DEEZZ5.ALPHA.J900.CHARL.Q900.PLAIN.WYNDE3.KORD/0149", NAMES)
    assert (route.up_to(point), route.onward(point)) == (up_to.split(), onward.split())


@pytest.mark.parametrize("text", ["ALPHA J900 Q900 PLAIN", "not ~ a route"])
def test_it_is_not_cut_where_the_airway_is_in_doubt(text):
    route = WrittenRoute(text, NAMES)
    assert (route.up_to(2), route.onward(4)) == (None, None)
