"""Every public name has a docstring that names its parameters."""

import inspect
import re
from functools import cached_property

import pytest

import weathergen as wg


def public():
    for module in (wg, wg.gpd, wg.plots):
        for name in module.__all__:
            if callable(found := getattr(module, name)):
                yield pytest.param(found, id=name)
                members = vars(found) if inspect.isclass(found) else ()
                for member in (member for member in members if not member.startswith("_")):
                    if inspect.isroutine(own := getattr(found, member)) or isinstance(own, property):
                        yield pytest.param(own, id=f"{name}.{member}")


@pytest.mark.parametrize("target", list(public()))
def test_a_docstring_names_every_parameter(target):
    text = target.__doc__ or ""
    assert text
    assert "{options}" not in text
    if not isinstance(target, property | cached_property) and not (
        inspect.isclass(target) and issubclass(target, Exception)
    ):
        parameters = {name for name in inspect.signature(target).parameters if name != "self" and name[0] != "_"}
        assert parameters <= set(re.findall(r"\w+", text))
