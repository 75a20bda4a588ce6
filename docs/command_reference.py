"""A Sphinx extension that ends commands.md with the commands and options, as the command line declares them."""

from itertools import groupby

import typer.main

from weathergen.cli import app


def panel_of(option):
    return getattr(option, "rich_help_panel", None) or ""


def table(options):
    yield from ("", "| option | meaning |", "|---|---|")
    for option in options:
        flags = [*option.opts, *option.secondary_opts] if option.opts[0].startswith("-") else [option.metavar]
        meaning = option.help.replace("|", r"\|")
        if option.default not in (None, False, True):
            meaning += f" Default: {option.default}."
        yield f"| {', '.join(f'`{flag}`' for flag in flags)} | {meaning} |"
    yield ""


def lines():
    """A group of options that several commands share is listed once, after the commands."""
    shared = {}
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"## weathergen {name}", "", command.help)
        groups = {panel: list(options) for panel, options in groupby(sorted(command.params, key=panel_of), panel_of)}
        yield from table(groups.pop(""))
        if groups:
            links = (f"[{panel.lower()}](#{panel.lower().replace(' ', '-')})" for panel in groups)
            yield f"It also takes the options for {' and '.join(links)}.\n"
        shared |= groups
    for panel, options in shared.items():
        yield f"## {panel}"
        yield from table(options)


def fill_in(sphinx, page, source):
    if page == "commands":
        source[0] += "\n" + "\n".join(lines())


def setup(sphinx):
    sphinx.connect("source-read", fill_in)
