"""The examples in the docs run as they are written. The tutorials are run when the site is built."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import weathergen as wg
from weathergen.studies import schema

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
def test_the_exact_distribution_example_prints_what_it_says():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.DOTALL)
    assert subprocess.check_output([sys.executable, "-c", code], text=True).startswith("17.746")


@pytest.mark.slow
def test_the_readme_shows_what_the_command_prints(cli, gauge, tmp_path):
    command, shown = re.search(r"```console\n\$ weathergen (.*?)\n(.*?)```", PAGES[0].read_text(), re.DOTALL).groups()
    gauge.to_pandas().to_csv(tmp_path / "rain.csv")
    arguments = [tmp_path / word if word == "rain.csv" else word for word in command.split()]
    assert cli(*arguments, "--units", "mm").out.split()[: len(shown.split())] == shown.split()


def test_every_public_name_is_in_the_reference():
    listed = set(re.findall(r":: weathergen\.(\w+)$", (ROOT / "docs/api.md").read_text(), re.MULTILINE))
    assert listed == set(wg.__all__) - {"__version__"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], anchor


def test_every_scenario_key_is_documented():
    reference, reading = ((ROOT / f"docs/{name}.md").read_text() for name in ("scenarios", "input"))
    for section in vars(schema).values():
        for key in getattr(section, "model_fields", ()) if isinstance(section, type) else ():
            assert re.search(rf"[`\[.\n]{key}\b", reference) or f"--{key.replace('_', '-')}" in reading, key
