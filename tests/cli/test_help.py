import os
import re
import shlex
import subprocess
import sys

import pytest
import typer.main

from weathergen.cli import app
from weathergen.cli.usual import USUAL

COMMANDS = typer.main.get_command(app).commands
TYPE_NAMES = r"<\w+(\[\w+\])?>|\b(INTEGER|FLOAT|TEXT|PATH|None)\b|list\[|Default: \."


@pytest.fixture(autouse=True)
def usual_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)], ids=str)
def test_the_help_is_short_and_has_two_examples(cli, command):
    shown = cli(*command, "--help")
    lines = shown.out.splitlines()
    assert shown.code == 0
    assert len(lines) <= 70
    assert max(map(len, lines)) <= 80
    assert sum(line.startswith("  weathergen ") for line in lines) == 2
    assert not re.search(TYPE_NAMES, shown.out)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_full_help_has_every_option(cli, name):
    shown = cli(name, "--help-all")
    flags = {flag for param in COMMANDS[name].params for flag in param.opts if flag.startswith("-")}
    assert shown.code == 0
    assert flags <= set(re.findall(r"-[\w-]+", shown.out))
    assert not re.search(TYPE_NAMES, shown.out)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_parse(name):
    for example in USUAL[name].examples:
        program, command, *arguments = shlex.split(example)
        assert (program, command) == ("weathergen", name)
        assert COMMANDS[name].make_context(name, arguments).args == []


@pytest.mark.parametrize(
    ("typed", "offered"), [("des", "design"), ("design --ae", "--aep"), ("design --window b", "blocks")]
)
def test_the_shell_completes_commands_flags_and_choices(typed, offered):
    line = {"COMP_WORDS": f"weathergen {typed}", "COMP_CWORD": str(len(typed.split()))}
    environment = {**os.environ, **line, "_WEATHERGEN_COMPLETE": "complete_bash"}
    result = subprocess.run([sys.executable, "-m", "weathergen"], env=environment, capture_output=True, text=True)
    assert result.stdout.split() == [offered]
