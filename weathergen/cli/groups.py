"""Making a command's flags from the library's dataclasses of options, so that each option is declared once."""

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

Given = dict[str, Any]  # the options that the user gave, by key, to be passed on as keywords
_OUTPUTS = ("output", "plot", "table")  # the parameters whose paths a command writes to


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
        """Return a keyword parameter for each flag, named `prefix` plus the option's key."""
        keyword = inspect.Parameter.KEYWORD_ONLY
        return [
            inspect.Parameter(prefix + key, keyword, default=None, annotation=_annotation(field, self.panel))
            for key, field in self.fields.items()
        ]

    def given(self, prefix: str, arguments: Mapping[str, Any]) -> Given:
        """Return the parsed values of the flags that the user gave, picked from all of a command's arguments."""
        values = {key: arguments[prefix + key] for key in self.fields}
        return {key: _parsed(self.fields[key], value) for key, value in values.items() if value not in (None, [], ())}


def _annotation(field: Declared, panel: str | None) -> Any:
    """Return the annotation from which Typer makes an option's flag."""
    option, flag, metavar, choices = field.option, field.flag, field.option.metavar, _choices(field)
    kind: Any
    if option.switch or field.default is True:
        kind, flag = bool, f"{flag}/--no-{flag[2:]}"
    else:
        kind, metavar = _flag_type(field), metavar or "|".join(choices) or None
    names = filter(None, (flag, option.short))
    completions = (lambda: choices) if choices else None
    info = typer.Option(*names, help=_help(field), metavar=metavar, rich_help_panel=panel, autocompletion=completions)
    return Annotated[(list[kind] if option.repeat else kind) | None, info]


def _flag_type(field: Declared) -> type:
    """Return the type that Typer should convert a value to. Anything but a simple type stays text, for us to parse."""
    first: Any = next((kind for kind in get_args(field.kind) if kind is not NoneType), field.kind)
    return first if first in (bool, int, float, Path) and not (field.option.parse or field.option.commas) else str


def _choices(field: Declared) -> list[str]:
    """Return the words that an option of a Literal type takes, such as moving and blocks; none for other types."""
    for kind in (field.kind, *get_args(field.kind)):
        if get_origin(kind) is Literal:
            return [word for word in get_args(kind) if isinstance(word, str)]
    return []


def _help(field: Declared) -> str:
    """Return an option's help, followed by whether it can be repeated and by its default."""
    sentences = [field.option.help]
    if field.option.repeat:
        sentences.append("Separate several with commas." if field.option.commas else "Repeat for several.")
        if field.default:
            sentences.append(f"Default: {','.join(map(str, field.default))}.")
    elif type(field.default) in (int, float, str) and field.default != "":
        sentences.append(f"Default: {field.default}.")
    return " ".join(sentences)


def _parsed(field: Declared, value: Any) -> Any:
    """Return a flag's value after the option's own parser, if it has one."""
    if field.option.parse is None:
        return value
    try:
        return [*map(field.option.parse, value)] if field.option.repeat else field.option.parse(value)
    except ValueError as error:
        raise InputError(f"{field.flag} takes {error}, not {value!r}.") from None


def _inputs(arguments: Mapping[str, Any]) -> list[Path]:
    """Return the files that a command reads: every path among its arguments that is not an output."""
    values = [value for name, value in arguments.items() if name not in _OUTPUTS]
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    return [item for item in items if isinstance(item, Path)]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Decorate a command so that each parameter marked with `Flags` becomes a flag per option.

    Typer sees the expanded signature, and the command gets each group back as one dict. While the command runs, its
    input files are protected from being overwritten.
    """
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
