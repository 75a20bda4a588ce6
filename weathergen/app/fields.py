"""Making the page's fields from the library's declared options, and turning what is typed in them into keywords.

A field's state is True or False for a checkbox and text for all others, with a line for each value of a list.
"""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from htmltools import Tag
from shiny import ui

from weathergen.system.options import Declared, declared

State = str | bool
_LABELS = {"bbox": "Area (bbox)", "pet": "Evaporation (pet)"}  # where the option's name is no word


def number(text: str) -> int | float | str:
    """Return typed text as a number. Other text stays, for the library to take, as it does `6h`, or to refuse.

    >>> [number(text) for text in ("10", " 2.33", "6h", "nan")]
    [10, 2.33, '6h', 'nan']
    """
    text = text.strip()
    if not re.fullmatch(r"-?[0-9]{1,15}(\.[0-9]+)?", text):
        return text
    return float(text) if "." in text else int(text)


def numbers(text: str) -> list[int | float | str]:
    """Return the values in a text such as `1, 3 10`."""
    return [number(word) for word in re.findall(r"[^\s,;]+", text)]


def label(key: str) -> str:
    """Return what the page calls an option: `Skip rows` for `skip_rows`."""
    return _LABELS.get(key) or key.replace("_", " ").capitalize()


def in_words(keywords: Mapping[str, Any]) -> str:
    """Return options as the page calls them.

    >>> in_words({"date_order": "dmy", "dry": ["-1", "nil"], "join": True, "units": None})
    'Date order: dmy; Dry: -1, nil; Join; Without units'
    """

    def words(key: str, value: Any) -> str:
        if value is None or value is True:
            return label(key if value else f"without_{key}")
        values = value if isinstance(value, list | tuple) else [value.name if isinstance(value, Path) else value]
        return f"{label(key)}: {', '.join(map(str, values))}"

    return "; ".join(words(key, value) for key, value in keywords.items())


class Fields:
    """A field for each option of these dataclasses, or for those named in `only`. Ids start with `prefix`.

    An option that is a path is an upload. It is in `paths` and not in `typed`, so no text can ever become a path.
    """

    def __init__(self, prefix: str, *classes: type, only: Iterable[str] = ()) -> None:
        every = {own.name: own for kind in classes for own in declared(kind) if not only or own.name in only}
        self.prefix = prefix
        self.paths = {key: own for key, own in every.items() if Path in get_args(own.kind)}
        self.typed = {key: own for key, own in every.items() if key not in self.paths}

    def id(self, key: str) -> str:
        return f"{self.prefix}_{key}"

    def controls(self, keys: Iterable[str] | None = None) -> list[Tag]:
        """Return the labelled fields of these options, by default of all, each with its help below it."""
        every = self.typed | self.paths
        return [described(self._control(every[key]), self.id(key), every[key].option.help) for key in keys or every]

    def _control(self, option: Declared) -> Tag:
        id, name, choices = self.id(option.name), label(option.name), _choices(option)
        default = "" if option.default in (None, ()) else str(option.default)
        if option.name in self.paths:
            return ui.input_file(id, name, button_label="Choose")
        if option.kind is bool:
            return ui.input_checkbox(id, name)
        if choices:
            return ui.input_select(id, name, {"": default or "not set"} | {c: c for c in choices if c != default})
        if option.option.repeat:
            return ui.input_text_area(id, name, rows=1, placeholder="one on each line", update_on="blur")
        return ui.input_text(id, name, placeholder=default, update_on="blur")

    def read(self, input: Any) -> dict[str, State]:
        """Return the state of each field that is not empty."""
        return {key: state for key in self.typed if (state := input[self.id(key)]())}

    def show(self, states: Mapping[str, State]) -> None:
        """Put these states in their fields, and empty the others."""
        for key, option in self.typed.items():
            state: Any = states.get(key, "")
            if option.kind is bool:
                ui.update_checkbox(self.id(key), value=bool(state))
            elif _choices(option):
                ui.update_select(self.id(key), selected=state)
            else:
                ui.update_text(self.id(key), value=state)

    def keywords(self, states: Mapping[str, State]) -> dict[str, Any]:
        """Return the library's keywords for the fields' states."""
        values = {key: _value(self.typed[key], state) for key, state in states.items()}
        return {key: value for key, value in values.items() if value not in ("", [])}

    def states(self, keywords: Mapping[str, Any]) -> dict[str, State]:
        """Return the states that stand for the library's keywords. None gives an empty field."""

        def state(value: Any) -> State:
            if isinstance(value, list | tuple):
                return "\n".join(map(str, value))
            return value if isinstance(value, bool) else "" if value is None else str(value)

        return {key: state(value) for key, value in keywords.items()}


def described(control: Tag, id: str, help: str) -> Tag:
    """Return a control with a line of help below it, which the page's script ties to it for screen readers."""
    return ui.div(control, ui.p(help, id=f"{id}-help", class_="help"), class_="field")


def _choices(option: Declared) -> tuple[str, ...]:
    """Return the words that an option of a Literal type takes; nothing for other types."""
    kinds = (option.kind, *get_args(option.kind))
    return next((get_args(kind) for kind in kinds if get_origin(kind) is Literal), ())


def _value(option: Declared, state: State) -> Any:
    """Return an option's value for the state of its field."""
    if isinstance(state, bool):
        return state
    if option.option.repeat:
        return [line.strip() for line in state.split("\n") if line.strip()]
    return number(state) if {int, float} & {option.kind, *get_args(option.kind)} else state.strip(" ")
