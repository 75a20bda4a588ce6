"""The whole way through the page, in a real browser."""

import shlex
import zipfile

import pandas as pd
import pytest
import xarray as xr

import weathergen as wg

expect = pytest.importorskip("playwright.sync_api").expect
pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>"
# No day is past the 12th, so nothing tells the day from the month.
AMBIGUOUS = "date,rain (mm)\n" + "".join(f"0{day}/0{month}/2001,{day * 2.5}\n" for month in (1, 2) for day in (1, 2, 3))


def drop(page, *files):
    """Drop files, each a name and a text, on the page as a user would."""
    carried = page.evaluate_handle(
        """files => {
            const carried = new DataTransfer();
            for (const [name, text] of files) carried.items.add(new File([text], name));
            return carried;
        }""",
        files,
    )
    page.dispatch_event("main", "drop", {"dataTransfer": carried})


def download(page, link, folder):
    with page.expect_download() as started:
        link.click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def step(page, name):
    page.get_by_role("tab", name=name).click()


def workbook_rows(path):
    table = pd.read_excel(path, "Table", engine="openpyxl")
    return table[table["method"] == "simulation"].set_index(["duration", "return_period"]).sort_index()


def test_a_clean_file_gives_the_numbers_of_its_command_and_its_scenario_file(tabs, gauge, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = tmp_path / "O'Hare $1 ü.csv"
    gauge.to_pandas().to_csv(record, header=["precip_mm"])
    page = tabs()
    page.get_by_label("Drop your rainfall files here").set_input_files(record)
    expect(page.get_by_text("Nothing suspicious was found.")).to_be_visible()
    page.get_by_label("Period", exact=True).fill("1991:2020")
    page.keyboard.press("Enter")
    expect(page.locator("#record")).to_contain_text("left out by --period 1991:2020")
    expect(page.get_by_alt_text("The daily series")).to_be_visible()

    page.get_by_role("button", name="Next: design rainfall").click()
    page.get_by_label("Season from").select_option("October")
    page.get_by_label("to the end of").select_option("February")
    page.get_by_label("inches").check()
    page.get_by_label("Confidence intervals").uncheck()
    page.get_by_label("Durations").fill("1, 3")
    page.get_by_label("Return periods").fill("5 1")
    page.keyboard.press("Enter")
    expect(page.locator("#result").get_by_role("alert")).to_contain_text("must be more than 1 year")
    page.get_by_label("Return periods").fill("2.33 5")
    page.keyboard.press("Enter")
    expect(page.get_by_alt_text("Depth-duration-frequency curves")).to_be_visible()
    shown = [float(text) for text in page.locator("#result td b").all_inner_texts()]

    step(page, "Download")
    memo = download(page, page.get_by_role("link", name="Memo"), tmp_path / "page")
    assert f"<b>{shown[-1]:.2f}</b>" in memo.read_text(encoding="utf-8")
    workbook = workbook_rows(download(page, page.get_by_role("link", name="Workbook"), tmp_path / "page"))
    storms, series = (page.get_by_role("region", name=name) for name in ("Design storms", "Synthetic series"))
    storms.get_by_label("Duration").select_option("3 days")
    storms.get_by_label("Return period").select_option("2.33")
    storms.get_by_role("button", name="Make storms").click()
    zipfile.ZipFile(download(page, storms.get_by_role("link"), tmp_path / "page")).extractall("page")
    expect(storms).to_contain_text(f"2.33-year 3-day rainfall of {shown[2]:.2f} in")
    series.get_by_label("Years").fill("4")
    series.get_by_role("button", name="Make series").click()
    download(page, series.get_by_role("link"), tmp_path / "page")
    page.get_by_role("button", name="Copy the command").click()
    commands = page.evaluate("navigator.clipboard.readText()").replace("memo.html", "design.xlsx").splitlines()
    scenario = download(page, page.get_by_role("link", name="study.toml"), tmp_path)

    assert '--duration "1,3" --return-period "2.33,5" --period 1991:2020 --season oct-feb' in commands[0]
    assert [cli(*shlex.split(command)[1:]).code for command in commands] == [0, 0, 0]
    assert cli("run", scenario, "-o", "study").code == 0
    amounts = workbook_rows("design.xlsx")["amount_in"]
    assert shown == pytest.approx(list(amounts), abs=0.0051)
    for other in (workbook, workbook_rows("study/baseline@design.xlsx")):
        assert list(other["amount_in"]) == list(amounts)
    for other in ("storms.csv", "study/baseline@storms/storms.csv"):
        assert (tmp_path / other).read_text() == (tmp_path / "page/storms.csv").read_text()
    for other in ("series.nc", "study/baseline.nc"):
        with wg.open_dataset("page/series.nc") as ours, wg.open_dataset(other) as theirs:
            assert ours["pr"].equals(theirs["pr"])

    # What belongs to earlier choices says so and cannot be downloaded, and what belongs to an earlier file goes.
    step(page, "Design rainfall")
    page.get_by_label("millimetres").check()
    expect(page.get_by_text("These results are for your earlier choices.")).to_be_visible()
    expect(page.locator(".results a[download]:not([href^=data])")).to_have_count(0)
    page.get_by_label("inches").check()
    expect(page.locator(".results a[download]:not([href^=data])")).to_have_count(5)

    page.get_by_label("Climate", exact=True).select_option("That of a year")
    page.get_by_label("Durations").fill("3")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("#scenario")).to_contain_text('[scenarios.changed] as_of = 2050 pathway = "ssp245"')
    command = shlex.split(page.locator("#command").text_content().replace("memo.html", "2050.xlsx"))
    assert cli(*command[1:]).code == 0
    warmer = [float(text) for text in page.locator("#result td b").all_inner_texts()]
    assert warmer == pytest.approx(list(workbook_rows("2050.xlsx")["amount_in"]), abs=0.0051)
    assert warmer[-1] > shown[-1]

    drop(page, ("other.csv", AMBIGUOUS))
    expect(page.get_by_text("Choose how to read it")).to_be_visible()
    expect(page.get_by_label("Period", exact=True)).to_have_value("")
    expect(page.locator("#result td, .results a[download]")).to_have_count(0)


def test_a_grid_in_two_files_gives_the_areal_amount_a_map_and_series_on_the_grid(tabs, gauge, tmp_path):
    rain = gauge.pr[:4383, :, None] * [[1, 1.2], [1.5, float("nan")]]
    axes = {"time": pd.date_range("1981-01-01", periods=len(rain)), "lat": [10.0, 60.0], "lon": [5.0, 6.0]}
    grid = xr.DataArray(rain, axes, name="pr", attrs={"units": "mm"})
    grid[:3000].to_netcdf(tmp_path / "early.nc")
    grid[3000:].to_netcdf(tmp_path / "late.nc")
    page = tabs()
    page.get_by_label("Drop your rainfall files here").set_input_files([tmp_path / "late.nc", tmp_path / "early.nc"])
    page.get_by_role("button", name="Next: design rainfall").click()
    page.get_by_label("Confidence intervals").uncheck()
    page.get_by_label("Durations").fill("1")
    page.get_by_label("Return periods").fill("2")
    page.get_by_role("button", name="Calculate").click()
    expect(page.get_by_alt_text("Map of the 1-day rainfall")).to_be_visible()
    expect(page.locator("#result .warning")).to_contain_text("only 12")
    areal = page.locator("#result .lead strong").inner_text()

    step(page, "Download")
    with xr.open_dataset(download(page, page.get_by_role("link", name="Maps"), tmp_path)) as maps:
        assert maps["amount_mm"].squeeze().isnull().values.tolist() == [[False, False], [False, True]]
        assert float(areal.split()[0]) == pytest.approx(maps["areal_amount_mm"].item(), abs=0.5)
    # CSV holds no grid, but its storms are still those of the mean by area.
    page.get_by_role("button", name="Make storms").click()
    expect(page.locator("#storms b")).to_have_text(areal)
    page.get_by_label("Years", exact=True).fill("2")
    page.get_by_role("button", name="Make series").click()
    with wg.open_dataset(download(page, page.get_by_role("link", name="series.nc"), tmp_path)) as series:
        assert series["pr"].dims[-2:] == ("lat", "lon")
    expect(page.locator("#command")).to_contain_text("--weights area")


def test_ambiguous_broken_and_oddly_named_files(tabs, server):
    page = tabs()
    shown = page.locator("#record")
    drop(page, ("gauge.csv", AMBIGUOUS))
    page.get_by_role("button", name="Date order: dmy").press("Enter")
    expect(shown.get_by_role("row").nth(1)).to_contain_text("2001-02-03")
    expect(shown).to_contain_text("Check before you go on")
    page.get_by_text("More reading options").click()
    expect(page.get_by_label("Date order")).to_have_value("dmy")
    page.get_by_label("Date order").select_option("mdy")
    expect(shown.get_by_role("row").nth(1)).to_contain_text("2001-03-02")

    table = {"name": "stations.csv", "mimeType": "text/csv", "buffer": f"id,name\ngauge,{MARKUP}\n".encode()}
    page.get_by_label("Station table").set_input_files(table)
    expect(shown.get_by_role("heading", name=MARKUP)).to_be_visible()

    drop(page, ("broken.csv", "\0\1\2" * 100))
    expect(shown.get_by_role("alert")).to_contain_text("broken.csv")
    assert str(server.temporary) not in page.content()
    step(page, "Design rainfall")
    expect(page.get_by_text("First, a record")).to_be_visible()

    names = ["../x", "-o", MARKUP, "twice.csv", "twice.csv"]
    drop(page, *((name, f"date,rain (mm)\n2001-01-13,{n}\n2001-01-14,1.5\n") for n, name in enumerate(names)))
    expect(shown.locator(".wg-stations tr")).to_have_count(1 + len(names))
    expect(page.get_by_role("list", name="Files")).to_contain_text(f"was {MARKUP}")
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_cancelling_and_closing_end_the_work_of_that_tab_alone(tabs, server):
    server.wait_until(lambda: not server.workers())
    page = tabs()
    (worker,) = server.workers()
    page.get_by_role("button", name="Try the example").click()
    page.get_by_role("button", name="Next: design rainfall").click()
    page.get_by_label("Return periods").fill("100000")
    page.get_by_role("button", name="Calculate").click()
    expect(page.locator("progress[value]")).to_be_visible()

    other = tabs()
    expect(other.locator(".uploads, progress")).to_have_count(0)
    other.close()
    server.wait_until(lambda: server.workers() == [worker])

    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Ready to calculate")).to_be_visible()
    assert not worker.is_running()
    page.get_by_role("button", name="Calculate").click()
    server.wait_until(server.workers)
    server.workers()[0].kill()  # as a system does that has run out of memory
    expect(page.locator("#result").get_by_role("alert")).to_contain_text("stopped from outside")

    assert list(server.temporary.glob("*/*/*/*.csv"))
    page.close()
    server.wait_until(lambda: not list(server.temporary.glob("*/*")))


def test_every_control_has_a_label_and_the_keyboard_shows_where_it_is(tabs):
    page = tabs()
    unlabelled = (
        "[...document.querySelectorAll('input:not([readonly]), select, textarea')].filter(e => !e.labels.length)"
    )
    assert page.evaluate(f"{unlabelled}.map(e => e.id)") == []
    assert (page.title(), page.evaluate("document.documentElement.lang")) == ("weathergen", "en")
    reached = []
    for _ in range(3):
        page.keyboard.press("Tab")
        reached.append(page.evaluate("document.activeElement.id || document.activeElement.textContent"))
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") == "solid"
    assert reached == ["1. Record", "files", "example"]
    page.get_by_role("tab", name="Record").press("ArrowRight")
    expect(page.get_by_label("Durations")).to_be_visible()
