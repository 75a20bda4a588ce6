"""Declaring an option once, as a field of a dataclass. Flags, scenario keys and docstrings are made from that.

    k: Annotated[int, Option("The number of neighbours.", short="-k")] = 10

Modules that declare options import nothing heavy, so that `--help` answers at once.
"""

import dataclasses
import inspect
import json
import re
import shlex
import textwrap
from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

Target = TypeVar("Target", bound=Callable[..., Any])


@dataclasses.dataclass(frozen=True)
class Option:
    """What a setting means, and how it is spelled outside Python.

    Args:
        help: for `--help`, the docstring and the reference.
        flag: on the command line, if it is not the field's name; False if it has no flag.
        short: a flag of one letter.
        key: in a scenario file, if it is not the field's name.
        metavar: stands for the value in `--help`.
        repeat: the field is a sequence, given by repeating the flag, or as one value or a list.
        commas: such a sequence may also be one text with commas, such as `1,3,10`, which its dataclass splits.
        switch: the flag takes no value, and its `--no-` form sets the field to False.
        parse: turns the flag's text into the value. Its ValueError says what the flag takes.
    """

    help: str
    flag: str | bool = True
    short: str = ""
    key: str = ""
    metavar: str | None = None
    repeat: bool = False
    commas: bool = False
    switch: bool = False
    parse: Callable[[str], Any] | None = None


class Declared(NamedTuple):
    """An option as its dataclass declares it: the field's name, type and default, and its `Option`."""

    name: str
    kind: Any
    default: Any
    option: Option

    @property
    def key(self) -> str:
        return self.option.key or self.name

    @property
    def flag(self) -> str:
        return self.option.flag if isinstance(self.option.flag, str) else f"--{self.name.replace('_', '-')}"


@cache
def declared(settings: type) -> tuple[Declared, ...]:
    """Return the fields of a dataclass that are options, in order."""
    hints = get_type_hints(settings, include_extras=True)
    return tuple(
        Declared(field.name, get_args(hint)[0], field.default, get_args(hint)[1])
        for field in dataclasses.fields(settings)
        if get_origin(hint := hints[field.name]) is Annotated
    )


def documented(target: Target, settings: Any = None) -> Target:
    """Put the options of a dataclass, by default `target` itself, where its docstring says `{options}`."""
    fields = declared(settings or target)
    lines = [textwrap.fill(f"{f.name}: {f.option.help}", 112, subsequent_indent="    ") for f in fields]
    text = textwrap.indent("\n".join(lines), "    ").lstrip()
    target.__doc__ = inspect.cleandoc(target.__doc__ or "").replace("{options}", text)
    return target


def takes(settings: type) -> Callable[[Target], Target]:
    """Show the `**options` of a function as the fields of a dataclass, in its signature and its docstring."""

    def decorate(function: Any) -> Any:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        keywords = [
            inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default, annotation=f.kind)
            for f in declared(settings)
        ]
        function.__signature__ = signature.replace(parameters=own + keywords)
        return documented(function, settings)

    return decorate


def as_flags(keywords: Mapping[str, Any]) -> str:
    """Return keywords as they are typed in a shell. None stands for an option to leave out.

    >>> as_flags({"sheet": ["P 1", "P2"], "dry": "-1", "join": True, "units": None})
    '--sheet "P 1" --sheet P2 --dry=-1 --join without --units'
    """
    words = []
    for name, given in sorted(keywords.items(), key=lambda item: item[1] is None):
        flag = f"--{name.replace('_', '-')}"
        if given is None or given is True:
            words.append(flag if given else f"without {flag}")
        else:
            values = map(str, given if isinstance(given, list | tuple) else [given])
            words += [flag + ("=" if value.startswith("-") else " ") + quoted(value) for value in values]
    return " ".join(words)


def quoted(value: str) -> str:
    """Return a value as one word of a shell: in double quotes where those will do, since Windows knows no others."""
    if re.fullmatch(r"[\w%+=:./-]+", value):
        return value
    return shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"'


def as_keys(keywords: Mapping[str, Any]) -> str:
    """Return keywords as the lines of a scenario file, with `and` between them.

    >>> as_keys({"sheet": ["P1", "P2"], "join": True, "units": None})
    'sheet = ["P1", "P2"] and join = true and without units'
    """
    return " and ".join(
        f"without {name}" if value is None else f"{name} = {json.dumps(value, ensure_ascii=False)}"
        for name, value in keywords.items()
    )


def numbers(text: str) -> list[float]:
    """Parse a flag's text of numbers between commas, such as `1,0.5`."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise ValueError("numbers separated by commas") from None


def numbers_or_word(text: str) -> float | tuple[float, ...] | str:
    """Parse a flag's text that is one number, several or a word: `3`, `3,12` or `mrl`."""
    if text[:1].isalpha():
        return text
    values = numbers(text)
    return tuple(values) if len(values) > 1 else values[0]


def numbers_or_pairs(text: str) -> list[float] | dict[str, float]:
    """Parse a flag's text that is a list or named numbers: `2,1` or `A=2,B=1`."""
    if "=" not in text:
        return numbers(text)
    pairs = (part.rpartition("=") for part in text.split(","))
    return {name: numbers(value)[0] for name, _, value in pairs}


def count_or_words(text: str) -> int | list[str]:
    """Parse a flag's text that is a whole number or a list of words: `4` or `10-01:03-31,04-01:09-30`."""
    return int(text) if text.isdecimal() else text.split(",")
