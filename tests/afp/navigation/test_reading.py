import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product

import pytest
from pyproj import Geod

from afp.navigation.errors import RouteError
from afp.navigation.reading import Options, choose_positions, read_route
from afp.navigation.route import Endpoint, NoteKind
from afp.navigation.sphere import distance_nm
from tests.harness.navdata import AIRWAYS, FIXES

JFK, MIA = Endpoint("JFK", (-73.78, 40.64)), Endpoint("KMIA", (-80.29, 25.79))


def names(route):
    return " ".join(point.name for point in route.points)


def notes(route):
    return [(note.kind.name, note.name) for note in route.notes]


@pytest.mark.parametrize(
    "text",
    [
        "KJFK..ALPHA.J900.CHARL..KMIA/0149",
        "KJFK*..+ALPHA+.J900.CHARL/D0+30..KMIA*/0149",
        "kjfk..alpha.j900.charl..kmia",
        "JFK..ALPHA.J900.CHARL..MIA",
        "ALPHA.J900.CHARL",
        "..ALPHA.J900.BRAVO.J900.CHARL..",
        "N0450F350 DCT ALPHA/M082F370 J900 CHARL/N0120VFR IFR DCT",
        "-K0830S1130 C/ALPHA/M082F290F350 UJ900 CHARL GAT\n-KMIA0230",
        "KJFK/04L ALPHA, J900, CHARL KMIA/09",
        "\ufeff KJFK\u2026ALPHA\u00a0J900\tCHARL\u200b ",
    ],
)
def test_every_way_to_write_a_route_gives_the_same_points(navdata, text):
    route = read_route(text, navdata, JFK, MIA)
    assert names(route) == "KJFK ALPHA BRAVO MID CHARL KMIA"
    assert [point.airway and point.airway[-4:] for point in route.points] == [
        *(None, None, "J900", "J900", "J900", None)
    ]
    assert route.positions[:3] == [JFK.position, FIXES["ALPHA"], FIXES["BRAVO"]]
    assert not route.notes


@pytest.mark.parametrize(
    ("text", "points", "assumed"),
    [
        ("CHARL J900 ALPHA", "CHARL MID BRAVO ALPHA", []),
        ("MAUII V1 ALOHA", "MAUII LANAI ALOHA", []),
        ("NORTH V1 ALPHA", "NORTH JFK ALPHA", []),
        ("JFK J900 BRAVO", "JFK ALPHA BRAVO", []),
        ("BRAVO.J900..Q900.PLAIN", "BRAVO MID CHARL HILLS PLAIN", []),
        ("WAVES Y900 REEFS", "WAVES SHARK REEFS", []),
        ("WAVES Y900 ABSNT KMIA", "WAVES SHARK REEFS KMIA", [("UNKNOWN_POINT", "ABSNT")]),
        ("ALPHA" + " J900" * 9 + " CHARL", "ALPHA CHARL", [("AIRWAY", "J900")]),
        ("ALPHA J7 CHARL", "ALPHA CHARL", [("AIRWAY", "J7")]),
        ("ALPHA J900 SHARK", "ALPHA SHARK", [("AIRWAY", "J900")]),
        ("ALPHA NATB SHARK", "ALPHA SHARK", [("AIRWAY", "NATB")]),
        ("KJFK.UPUP5.ALPHA..KMIA", "KJFK ALPHA KMIA", [("PROCEDURE", "UPUP5")]),
        ("KJFK.SANP14R.KBOS", "KJFK KBOS", [("PROCEDURE", "SANP14R")]),
        ("KJFK./.DELTA..KMIA", "KJFK DELTA KMIA", [("LEFT_OUT", "./.")]),
        ("KJFK..DELTA.XXX.KMIA", "KJFK DELTA KMIA", [("LEFT_OUT", "XXX")]),
        ("KJFK..NOWAY..DELTA..KMIA", "KJFK DELTA KMIA", [("UNKNOWN_POINT", "NOWAY")]),
        ("KJFK..DELTA..QFR..KMIA", "KJFK DELTA KMIA", [("DISTANT_POINT", "QFR")]),
        ("KMCO FOXXX QTX MKJP", "KMCO FOXXX MKJP", [("DISTANT_POINT", "QTX")]),
        ("KJFK HILLS QTX KIWA", "KJFK HILLS QTX KIWA", []),
        ("KJFK PLAIN KMIA", "KJFK PLAIN KMIA", []),
        ("KJFK 6000N/03000W KMIA", "KJFK 6000N/03000W KMIA", []),
        ("N88..ALPHA..KATL..N88", "N88 ALPHA KATL N88", []),
        ("KJFK..KMIA/0230", "KJFK KMIA", []),
        ("AZA DCT LHR", "KIWA EGLL", []),
    ],
)
def test_points_and_what_was_assumed(navdata, text, points, assumed):
    route = read_route(text, navdata)
    assert (names(route), notes(route)) == (points, assumed)


def test_a_foreign_flight_needs_less_of_a_detour_to_skip_a_namesake(navdata):
    assert names(read_route("KMCO FOXXX DELTA MKJP", navdata)) == "KMCO FOXXX MKJP"
    assert names(read_route("KMCO FOXXX DELTA TJSJ", navdata)) == "KMCO FOXXX DELTA TJSJ"


def test_the_flight_supplies_its_airports(navdata):
    assert names(read_route("DCT", navdata, JFK, MIA)) == "KJFK KMIA"
    assert names(read_route("KMIA", navdata, JFK, MIA)) == "KJFK KMIA"
    assert names(read_route("JFK J900 ALPHA", navdata, JFK, MIA)) == "KJFK JFK ALPHA KMIA"
    assert names(read_route("ALPHA ATL", navdata, JFK, MIA)) == "KJFK ALPHA ATL KMIA"
    assert names(read_route("KIWA QTX", navdata, Endpoint("aza"), MIA)) == "KIWA QTX KMIA"
    own = read_route("X1 ALPHA", navdata, Endpoint("x1", (-74, 41)), Endpoint(None, (-80, 26)))
    assert (own.positions, own.notes) == ([(-74, 41), FIXES["ALPHA"], (-80, 26)], ())


def test_of_two_points_with_one_name_the_one_nearer_the_route_is_taken(navdata):
    assert read_route("KJFK TWN KORD", navdata).positions[1] == (-75.5, 41.0)
    # The northern one is the nearer to the point before, but the longer way.
    assert read_route("KJFK ALPHA TWN KMIA", navdata).positions[2] == (-80.0, 33.5)


def test_the_choice_is_the_best_of_all_choices():
    rng = random.Random(1)

    def cost(points, positions):
        kept = [position for position in positions if position]
        skipped = sum(
            p.max_detour_nm for p, position in zip(points, positions, strict=True) if not position
        )
        return skipped + sum(distance_nm(*leg) for leg in pairwise(kept))

    def somewhere():
        return rng.uniform(-110, -80), rng.uniform(30, 45)

    for _ in range(100):
        points = [
            Options([somewhere() for _ in range(rng.choice([1, 1, 2]))], rng.choice([350, 1000]))
            for _ in range(5)
        ]
        inner = ([*point.positions, None] for point in points[1:-1])
        least = min(
            cost(points, c) for c in product(points[0].positions, *inner, points[-1].positions)
        )
        assert cost(points, choose_positions(points)) == pytest.approx(least)


@pytest.mark.parametrize(
    ("word", "start", "bearing", "assumed"),
    [
        ("MID090060", (-78.0, 36.0), 80, []),
        ("MID090/060", (-78.0, 36.0), 80, []),
        ("CHARL360060", FIXES["CHARL"], -10, []),
        ("QTX090060", (-97.0, 31.0), 90, [("TRUE_RADIAL", "QTX090060")]),
    ],
)
def test_radials_are_magnetic(navdata, word, start, bearing, assumed):
    route = read_route(f"KIWA {word} KJFK", navdata)
    expected = Geod(ellps="WGS84").fwd(*start, bearing, 60 * 1852)[:2]
    assert route.positions[1] == pytest.approx(expected, abs=0.005)
    assert notes(route) == assumed


@pytest.mark.parametrize(
    ("words", "position"),
    [
        ("35N075W 3500N07500W 3500N/07500W N35W075 3575N 35/75 35N075W/M082F350", (-75, 35)),
        ("3530N07515W 3530N/7515W 3530/07515 3530/7515/0100 N3530W07515", (-75.25, 35.5)),
        ("35.5N/75.25W N35.5W75.25 35.5/-75.25 35.5N075.25W/N0450F350", (-75.25, 35.5)),
        ("353036N0751536W", (-75.26, 35.51)),
        ("1030S17000E", (170, -10.5)),
        ("35N75", (-175, 35)),
        ("H3575", (-75, 35.5)),
        ("00N000E", (0, 0)),
    ],
)
def test_latitude_and_longitude(navdata, words, position):
    for word, form in product(words.split(), ["KJFK {} KMIA", "KJFK..{}..KMIA"]):
        assert read_route(form.format(word), navdata).positions[1:-1] == [position], word


@pytest.mark.parametrize(
    ("text", "ends", "complaint"),
    [
        (" .. ", (JFK, MIA), "names no point"),
        ("N0450F350", (JFK, MIA), "names no point"),
        ("ALPHA " * 700, (JFK, MIA), "4,200 characters, and the limit is 4,000"),
        ("ALPHA J900 FOXXX J900 " * 100, (JFK, MIA), "limit of 1,000 points"),
        ("KJFK..NOWAY..KMIA", (), "NOWAY is not in the navigation data of 2026-04-16"),
        ("NOWAY NEVER", (JFK, MIA), "NOWAY, NEVER are not in"),
        ("QFR", (JFK, MIA), "QFR is far off the route"),
        ("NOWAY ALPHA KMIA", (), "starts at NOWAY, which is not in"),
        ("KJFK ALPHA NOWAY", (JFK,), "ends at NOWAY, which is not in"),
        ("ALPHA", (), "two different points"),
        ("KBOS..ALPHA..KMIA", (JFK, MIA), "starts at KBOS, but the flight's origin is JFK"),
        ("ALPHA MCO", (JFK, MIA), "ends at MCO, but the flight's destination is KMIA"),
        ("ATL..HILLS..JFK", (JFK, Endpoint("ATL")), "starts at ATL"),
        ("JFK..NORTH..ATL", (JFK, Endpoint("BOS")), "ends at ATL"),
        ("ALPHA 9500N07500W", (JFK, MIA), "9500N07500W in the route is not a position"),
        ("ALPHA 3575N07500W", (JFK, MIA), "not a position"),
        ("MID400010", (JFK, MIA), "more than 360"),
        ("ALPHA <b>", (JFK, MIA), "'<B>' in the route is not a point"),
        ("ALPHA -75.2,35.5", (JFK, MIA), "'-75' in the route is not a point"),
    ],
)
def test_a_refusal_names_its_cause(navdata, text, ends, complaint):
    with pytest.raises(RouteError, match=complaint):
        read_route(text, navdata, *ends)


def test_a_warning_names_a_few_words_and_counts_the_rest():
    assert NoteKind.PROCEDURE.describe("AABCDEFG").endswith("direct (A, B, C, D, E and 2 more)")


def test_any_text_gives_a_route_or_a_clear_refusal_in_any_thread(navdata):
    rng = random.Random(1)
    words = [*FIXES, *(airway[0] for airway in AIRWAYS), "KJFK", "JFK", "KMIA", "N88", "TWN", "QFR"]
    words += ["DCT", "UP5", "PALMS3", "MID090060", "3530N/07515W", "35.5/-75.2", "N0450F350", "T"]
    noise = [*"./+*-0159NSEWC\0\n\u00df\u0663\ud800", "", "/0149"]

    def damaged(word):
        position = rng.randrange(len(word) + 1)
        return word[:position] + rng.choice(noise) + word[position + rng.randrange(2) :]

    def outcome(case):
        try:
            route = read_route(case[0], navdata, *case[1:])
        except RouteError as error:
            assert str(error).isprintable() and "route" in str(error) and len(str(error)) < 400
            return None
        assert len(route.points) > 1 and all(a != b for a, b in pairwise(route.positions))
        assert all(abs(x) <= 180 and abs(y) <= 90 for x, y in route.positions)
        assert case[1] is None or route.positions[0] == JFK.position
        assert case[2] is None or route.positions[-1] == MIA.position
        return route

    cases = [
        (
            "".join(
                (damaged(word) if rng.random() < 0.15 else word)
                + rng.choice([" ", " ", ".", "..", "./."])
                for word in rng.choices(words, k=rng.randrange(9))
            ),
            rng.choice([JFK, None]),
            rng.choice([MIA, None]),
        )
        for _ in range(4000)
    ]
    with ThreadPoolExecutor(4) as pool:
        routes = list(pool.map(outcome, cases))
    assert routes == [outcome(case) for case in cases]
    assert 1000 < routes.count(None) < 3000
