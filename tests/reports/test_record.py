"""The page of a record, and the displays in a notebook."""

import re

import pytest

import weathergen as wg

pytestmark = pytest.mark.filterwarnings("ignore::weathergen.Notice")


@pytest.fixture
def record(tmp_path):
    path = tmp_path / "a&b.html"
    rows = [f"<i>x</i>,2001-03-{day},{day % 3 * 12.7},<script>y</script>" for day in range(13, 29)]
    path.write_text("\n".join(["station,date,rain (mm),<u>remark</u>", *rows]))
    return wg.read(path)


def text_of(html):
    return " ".join(re.sub(r"<[^>]*>", " ", html).split())


def test_the_page_shows_the_roles_needs_no_other_file_and_escapes_all_text(record, tmp_path):
    wg.report_record(record, tmp_path / "page.html", output_units="in")
    page = (tmp_path / "page.html").read_text()
    assert "read as station date rain not used" in text_of(page)
    assert "line 2 &lt;i&gt;x&lt;/i&gt; 2001-03-13 12.7 &lt;script&gt;y" in text_of(page)
    assert " 1.00 2001-03-14" in text_of(page)
    assert not re.search("<(i|u|script)>|a&b", page)
    assert re.findall(r'(?:src|href)="([^,]*)', page) == ["data:image/png;base64"]


def test_the_page_never_replaces_its_input(record):
    with pytest.raises(wg.OutputError, match="is the input"):
        wg.report_record(record, record.source.paths[0], overwrite=True)


def test_a_record_and_its_inspection_show_themselves_and_keep_their_styles_in(record):
    for shown, pictures in ((record, 1), (wg.inspect(record), 0)):
        html = shown._repr_html_()
        assert html.count("<img") == pictures
        assert "only 0.0 years" in html
        assert not re.search("<(i|u|script|body)>", html)
        selectors = ",".join(re.findall(r"^(.*?){", re.search("<style>(.*)</style>", html, re.DOTALL)[1], re.MULTILINE))
        assert {selector.split()[0] for selector in selectors.split(",")} == {".weathergen"}


def test_a_generator_and_a_validation_show_themselves():
    generator = wg.Generator(wg.Bootstrap())
    assert "not fitted yet" in generator._repr_html_()
    html = generator.fit(wg.example_record().between(":1990"))._repr_html_()
    assert "fitted to" in html
    assert f"<td>{generator.parameters()['tail'][0]['scale']:.4g}</td>" in html
    validation = wg.validate(generator, samples=100)
    assert validation.summary("generator") in validation._repr_html_()
    assert validation._repr_html_().count('<span class="wg-tag') == len(validation.statistics)
