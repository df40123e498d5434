import os
import re
import subprocess
import sys
from datetime import date

import airportsdata
import pytest

from afp.navigation import navdata as opening
from afp.navigation import subscription
from afp.navigation.errors import DOWNLOAD_PAGE, NavdataError
from afp.navigation.published import coded_departure_routes, preferred_route
from afp.navigation.reading import read_route
from tests.harness.navdata import CYCLE, FIXES, tables, write_folder, zipped

TABLES = tables()
NESTED = {
    "README.txt": "Read me",
    "Additional_Data/AIXM.zip": "Never opened",
    "CSV_Data/16_Apr_2026_CSV.zip": zipped(TABLES | {"FIX_CHRT.csv": "FIX_ID"}),
    "CSV_Data/19_Mar_2026-16_Apr_2026_CSV.zip": zipped({"FIX_CHG_RPT.csv": "FIX_ID"}),
    "__MACOSX/CSV_Data/._16_Apr_2026_CSV.zip": "Not a zip",
}


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Open the data as a new process would. It has few of the world's airports, to be quick."""
    listed = {"icao": "KNEW", "iata": "NEW", "lid": "NEW", "country": "US"}
    renamed = {"KNEW": listed | {"lon": -80.29, "lat": 25.795}}
    monkeypatch.setattr(airportsdata, "load", lambda _: renamed)

    def open_afresh(source, folder=tmp_path / "cache"):
        monkeypatch.setattr(opening, "_latest", {})
        return opening.open_navdata(source, folder)

    return open_afresh


def check(navdata):
    assert navdata.cycle == date(2026, 4, 16)
    assert read_route("ALPHA J900 MID", navdata).positions[1] == FIXES["BRAVO"]
    assert preferred_route(navdata, "JFK", "MIA").code == "H3"
    assert len(coded_departure_routes(navdata, "JFK", "MIA")) == 2


@pytest.mark.parametrize(
    ("files", "named"),
    [
        ({"a.zip": zipped()}, "a.zip"),
        ({"download": zipped(NESTED)}, "download"),
        (NESTED, ""),
        ({f"a/b/{name.lower()}": text for name, text in TABLES.items()}, ""),
        (TABLES | {"nasr.zip": zipped()}, ""),
        ({f"{name[:3]}_CSV.zip": zipped({name: text}) for name, text in TABLES.items()}, ""),
    ],
)
def test_every_layout_of_the_download_is_read(restart, tmp_path, files, named):
    check(restart(write_folder(tmp_path / "data", files) / named))


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: f"Donn\u00e9es\n\n{text}\n,,\n".encode("cp1252"),
        lambda text: text.replace(",", ";").replace(".", ",").replace('"', "").lower(),
        lambda text: text.replace("\r\n", "\r").replace(CYCLE, "4/16/26"),
    ],
)
def test_tables_that_were_saved_again_are_read(restart, tmp_path, save):
    check(restart(write_folder(tmp_path / "data", {n: save(t) for n, t in TABLES.items()})))


def with_fixes(old, new):
    return TABLES | {"FIX_BASE.csv": TABLES["FIX_BASE.csv"].replace(old, new)}


@pytest.mark.parametrize(
    ("files", "named", "cause"),
    [
        ({}, "absent", "absent: the path does not exist"),
        (TABLES, "FIX_BASE.csv", "neither a folder nor a complete zip"),
        ({"a.zip": zipped()[:-40]}, "a.zip", "neither a folder nor a complete zip"),
        ({"a.zip": zipped()[:60] + bytes(40) + zipped()[100:]}, "a.zip", "cannot be read"),
        ({"a.zip": zipped({"FIX.txt": ""})}, "a.zip", "no FIX_BASE.csv or NAV_BASE.csv"),
        (with_fixes("LAT_DECIMAL", "LAT"), "", "FIX_BASE.csv has no column LAT_DECIMAL"),
        (with_fixes("37.5", "137.5"), "", "FIX_BASE.csv, line 3: LAT_DECIMAL is '137.5'"),
        (with_fixes("37.5", "37,5"), "", "line 3: the row has more cells"),
        (with_fixes('"BRAVO"', '"BRAVO'), "", "not valid CSV"),
        (with_fixes(CYCLE, "2026/05/14") | {"nasr.zip": zipped()}, "", "more than one cycle"),
    ],
)
def test_a_refusal_gives_the_cause_and_the_remedy(restart, tmp_path, files, named, cause):
    with pytest.raises(NavdataError, match=f"{cause}.*{re.escape(DOWNLOAD_PAGE)}.*AFP_NAVDATA"):
        restart(write_folder(tmp_path / "data", files) / named)


def test_without_the_setting_the_message_says_what_to_do():
    with pytest.raises(NavdataError, match=r"need navigation data\. Download .* --navdata\."):
        opening.open_navdata(None)


@pytest.mark.parametrize("limit", ["MAX_FOLDER_ENTRIES", "MAX_FILE_MB"])
def test_the_search_is_bounded(restart, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(subscription, limit, 0)
    with pytest.raises(NavdataError, match=r"more than 0 files|limit of 0 MB"):
        restart(write_folder(tmp_path / "data"))


def test_only_published_routes_need_their_tables(restart, tmp_path):
    files = {name: text for name, text in TABLES.items() if name != "CDR.csv"}
    navdata = restart(write_folder(tmp_path / "data", files))
    assert len(read_route("ALPHA J900 MID", navdata).points) == 3
    with pytest.raises(NavdataError, match=r"need CDR\.csv"):
        coded_departure_routes(navdata, "JFK", "MIA")


def test_an_airport_that_was_renamed_keeps_its_routes(restart, tmp_path):
    navdata = restart(write_folder(tmp_path / "data"))
    assert preferred_route(navdata, "JFK", "NEW") == preferred_route(navdata, "JFK", "MIA")
    assert preferred_route(navdata, "JFK", "NEW").code == "H3"


def test_the_tables_are_read_once(restart, tmp_path, monkeypatch):
    folder = write_folder(tmp_path / "data")
    assert restart(folder) is opening.open_navdata(folder)
    monkeypatch.delattr(opening, "read_tables")
    check(restart(folder))


def test_a_change_that_keeps_the_size_and_time_is_noticed(restart, tmp_path):
    fixes = write_folder(tmp_path / "data") / "FIX_BASE.csv"
    before = fixes.stat()
    restart(fixes.parent)
    while fixes.stat().st_ctime_ns == before.st_ctime_ns:
        write_folder(fixes.parent, with_fixes(CYCLE, "2026/05/14"))
    os.utime(fixes, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert opening.open_navdata(fixes.parent, tmp_path / "cache").cycle == date(2026, 5, 14)


def test_a_damaged_index_is_replaced(restart, tmp_path):
    restart(write_folder(tmp_path / "data"))
    (index,) = (tmp_path / "cache").iterdir()
    whole = index.read_bytes()
    for damaged in b"", whole[:500], whole.replace(b"37.5", b"38.5"):
        index.write_bytes(damaged)
        check(restart(tmp_path / "data"))
        assert index.read_bytes() == whole


def test_old_indexes_are_deleted(restart, tmp_path):
    for number in range(opening.MAX_KEPT + 2):
        restart(write_folder(tmp_path / str(number)))
    assert len(list((tmp_path / "cache").iterdir())) == opening.MAX_KEPT


def test_a_cache_that_cannot_be_written_only_costs_time(restart, tmp_path, caplog):
    folder = write_folder(tmp_path / "data")
    check(restart(folder, folder / "CDR.csv" / "cache"))
    assert "AFP_CACHE_DIR" in caplog.text


def test_processes_that_start_at_once_leave_one_index_in_the_users_cache(tmp_path):
    script = "import sys, afp.navigation.navdata as n; print(n.open_navdata(sys.argv[1]).cycle)"
    command = [sys.executable, "-c", script, write_folder(tmp_path / "data")]
    home = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"], str(tmp_path))
    processes = [
        subprocess.Popen(command, env=os.environ | home, stdout=subprocess.PIPE) for _ in range(3)
    ]
    assert [process.communicate()[0].strip() for process in processes] == [b"2026-04-16"] * 3
    assert len(list(tmp_path.glob("**/afp-planner/*"))) == 1
