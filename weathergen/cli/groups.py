"""Turning declared options into a command's flags."""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from types import NoneType
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from weathergen.errors import InputError
from weathergen.system.files import protected
from weathergen.system.options import Declared, declared

Given = dict[str, Any]
_OUTPUTS = ("output", "plot", "table")


class Flags:
    """Marks a command's parameter, `Annotated[Given, Flags(...)]`, as standing for the options of these dataclasses.

    The command gets the options that the user gave, under their keys. A key that several classes have is one flag.
    """

    def __init__(self, *classes: type, panel: str | None = None) -> None:
        self.panel = panel
        self.fields: dict[str, Declared] = {}
        for field in (field for settings in classes for field in declared(settings) if field.option.flag):
            self.fields.setdefault(field.key, field)

    def parameters(self, prefix: str) -> list[inspect.Parameter]:
        keyword = inspect.Parameter.KEYWORD_ONLY
        return [
            inspect.Parameter(prefix + key, keyword, default=None, annotation=_annotation(field, self.panel))
            for key, field in self.fields.items()
        ]

    def given(self, prefix: str, arguments: Mapping[str, Any]) -> Given:
        values = {key: arguments[prefix + key] for key in self.fields}
        return {key: _parsed(self.fields[key], value) for key, value in values.items() if value not in (None, [], ())}


def _annotation(field: Declared, panel: str | None) -> Any:
    option = field.option
    kinds = [kind for kind in get_args(field.kind) if kind is not NoneType] or [field.kind]
    literal = next((kind for kind in (field.kind, *kinds) if get_origin(kind) is Literal), None)
    kind: Any = kinds[0] if kinds[0] in (bool, int, float, Path) and not option.parse else str
    flag, metavar = field.flag, option.metavar
    if option.switch or field.default is True:
        kind, flag = bool, f"{flag}/--no-{flag[2:]}"
    elif literal and not metavar:
        metavar = "|".join(get_args(literal))
    names = filter(None, (flag, option.short))
    info = typer.Option(*names, help=_help(field), metavar=metavar, rich_help_panel=panel, show_default=False)
    return Annotated[(list[kind] if option.repeat else kind) | None, info]


def _help(field: Declared) -> str:
    sentences = [field.option.help]
    if field.option.repeat:
        sentences.append("Repeat for several.")
        if field.default:
            sentences.append(f"Default: {', '.join(map(str, field.default))}.")
    elif type(field.default) in (int, float, str):
        sentences.append(f"Default: {field.default}.")
    return " ".join(sentences)


def _parsed(field: Declared, value: Any) -> Any:
    if field.option.parse is None:
        return value
    try:
        return [*map(field.option.parse, value)] if field.option.repeat else field.option.parse(value)
    except ValueError as error:
        raise InputError(f"{field.flag} takes {error}, not {value!r}.") from None


def _inputs(arguments: Mapping[str, Any]) -> list[Path]:
    """Every path that a command is given is an input, unless it is one of the outputs."""
    values = [value for name, value in arguments.items() if name not in _OUTPUTS]
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [item for item in items if isinstance(item, Path)]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer should see it: with a parameter for every flag of its groups, and its inputs protected."""
    own = inspect.signature(command).parameters
    groups = {name: mark for name, p in own.items() for mark in get_args(p.annotation) if isinstance(mark, Flags)}
    parameters = []
    for name, parameter in own.items():
        parameters += groups[name].parameters(f"{name}_") if name in groups else [parameter]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: flags.given(f"{name}_", arguments) for name, flags in groups.items()}
        with protected(_inputs(arguments)):
            command(**{name: arguments[name] for name in own if name not in groups}, **given)

    wrapper: Any = run
    wrapper.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in parameters])
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper
