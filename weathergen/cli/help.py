"""Printing a command's help: `--help` has the usual options and two examples, and `--help-all` has every option.

Typer's own help is not used, since its releases differ, and the newer ones show Python's names of types.
"""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, get_args, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

from weathergen.cli.usual import USUAL

_PLACEHOLDERS = {Path: "FILE", int: "N", float: "NUMBER"}  # stand for the value of an option that has no `metavar`
_FLAGS_WIDTH = 24  # a longer flag gets a line of its own
_WANTS_ALL = "weathergen.help_all"  # a key in the context's `meta`


class Program(TyperGroup):
    """The `weathergen` program, whose help lists the commands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write_usage(ctx.command_path, "COMMAND [OPTIONS]")
        _write_summary(formatter, self.help)
        with formatter.section("Commands"):
            formatter.write_dl([(name, command.help) for name, command in self.commands.items()])
        _write_options(formatter, "Options", self, self.params)
        _write_examples(formatter, ["weathergen demo", "weathergen design --help"])


class Command(TyperCommand):
    """A command with a short help and a full one."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        files = [f"{p.metavar}..." if p.nargs < 0 else f"{p.metavar}" for p in self.params if not _is_option(p)]
        return [*files, "[OPTIONS]"]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        formatter.write_usage(ctx.command_path, " ".join(self.collect_usage_pieces(ctx)))
        _write_summary(formatter, self.help)
        usual = USUAL[str(self.name)]
        options: list[Any] = [param for param in self.params if _is_option(param)]
        _write_options(formatter, "Arguments", self, [param for param in self.params if not _is_option(param)])
        if ctx.meta.get(_WANTS_ALL) or usual.flags is None:
            for panel in dict.fromkeys([None, *(option.rich_help_panel for option in options)]):
                members = [option for option in options if option.rich_help_panel == panel]
                _write_options(formatter, panel or "Options", self, members)
        else:
            by_flag = {option.opts[0]: option for option in options}
            _write_options(formatter, "Usual options", self, [by_flag[flag] for flag in (*usual.flags, "--help-all")])
        _write_examples(formatter, usual.examples)


def _is_option(param: Any) -> bool:
    return bool(param.opts[0].startswith("-"))


def _write_summary(formatter: Any, text: str | None) -> None:
    formatter.write_paragraph()
    formatter.write_text(text or "")


def _write_options(formatter: Any, title: str, command: Any, params: list[Any]) -> None:
    """Write a section that lists these parameters of the command, unless there are none."""
    if params:
        with formatter.section(title):
            formatter.write_dl(described(command, params), col_max=_FLAGS_WIDTH)


def _write_examples(formatter: Any, examples: Iterable[str]) -> None:
    """Write the examples unwrapped, so that they can be copied."""
    with formatter.section("Examples"):
        for example in examples:
            formatter.write(f"  {example}\n")


def described(command: Any, params: Iterable[Any]) -> list[tuple[str, str]]:
    """Return how each of these parameters of a command is typed, and what it means."""
    hints = get_type_hints(command.callback, include_extras=True)
    return [(_spelling(param, hints.get(param.name)), _meaning(param, hints.get(param.name))) for param in params]


def _spelling(param: Any, annotation: Any) -> str:
    """Return how a parameter with this type annotation is typed, such as `-o, --output FILE`."""
    if not _is_option(param):
        return str(param.metavar)
    flags = ", ".join([*sorted(param.opts, key=len), *param.secondary_opts])
    return flags if param.is_flag else f"{flags} {param.metavar or _placeholder(annotation)}"


def _placeholder(annotation: Any) -> str:
    """Return the word that stands for a value of this type, which may be a list or optional."""
    while get_args(annotation):
        annotation = get_args(annotation)[0]
    return _PLACEHOLDERS.get(annotation, "VALUE")


def _meaning(param: Any, annotation: Any) -> str:
    """Return a parameter's help, and its default or that it is required."""
    if not _is_option(param):
        return str(get_args(annotation)[1].help)  # an older Typer loses it beside a newer Click
    if param.required:
        return f"{param.help} Required."
    return f"{param.help} Default: {param.default}." if type(param.default) in (int, float, str) else str(param.help)


def _show_all(ctx: typer.Context, wanted: bool) -> None:
    if wanted and not ctx.resilient_parsing:
        ctx.meta[_WANTS_ALL] = True
        print(ctx.get_help())
        raise typer.Exit


def with_help_all(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command's function with the flag `--help-all` added."""
    flag = Annotated[bool, typer.Option("--help-all", callback=_show_all, is_eager=True, help="Show every option.")]
    added = inspect.Parameter("help_all", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=flag)

    @functools.wraps(command)
    def run(*, help_all: bool, **arguments: Any) -> None:
        command(**arguments)

    wrapper: Any = run
    wrapper.__signature__ = inspect.Signature([*inspect.signature(command).parameters.values(), added])
    wrapper.__annotations__ = {**command.__annotations__, "help_all": flag}
    return wrapper
