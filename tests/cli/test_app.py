import sys


def test_without_the_extra_it_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    result = cli("app")
    assert result.code == 2
    assert 'pip install "weathergen-hydro[app]"' in result.err
