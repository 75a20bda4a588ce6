import weathergen as wg
from weathergen.errors import Notice, held_back
from weathergen.readers.companions import Companions


def test_a_region_gives_its_notes_but_no_list_of_stations_to_pick(tmp_path):
    path = tmp_path / "region.csv"
    path.write_text("date,Oslo,Bergen\n2020-01-01,0,1.5\n2020-01-02,4.5,0\n2020-01-03,0,7.5\n")
    record = wg.Record("2020-01-01", [0.0, 1.0, 2.0], [wg.Station("site")])
    with held_back(Notice) as notices:
        region = Companions(region=[path]).read({"station": ["site"]}, record)["region"]
    assert region.ids == ["Oslo", "Bergen"]
    assert any("read as mm" in str(notice) for notice in notices)
    assert not any("--station" in str(notice) for notice in notices)
