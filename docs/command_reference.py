"""A Sphinx extension that ends commands.md with the commands and options, as the command line declares them."""

from itertools import groupby

import typer.main

from weathergen.cli import app
from weathergen.cli.help import described
from weathergen.cli.usual import USUAL


def panel_of(option):
    return getattr(option, "rich_help_panel", None) or ""


def table(command, options):
    yield from ("", "| option | meaning |", "|---|---|")
    for spelling, meaning in described(command, options):
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in (f"`{spelling}`", meaning)) + " |"
    yield ""


def lines():
    """A group of options that several commands share is listed once, after the commands."""
    shared = {}
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"## weathergen {name}", "", command.help, "", "```sh", *USUAL[name].examples, "```")
        groups = {panel: list(options) for panel, options in groupby(sorted(command.params, key=panel_of), panel_of)}
        yield from table(command, groups.pop(""))
        if groups:
            links = (f"[{panel.lower()}](#{panel.lower().replace(' ', '-')})" for panel in groups)
            yield f"It also takes the options for {' and '.join(links)}.\n"
        shared |= {panel: (command, options) for panel, options in groups.items()}
    for panel, (command, options) in shared.items():
        yield f"## {panel}"
        yield from table(command, options)


def fill_in(sphinx, page, source):
    if page == "commands":
        source[0] += "\n" + "\n".join(lines())


def setup(sphinx):
    sphinx.connect("source-read", fill_in)
