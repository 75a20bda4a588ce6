"""A generator from flat options, as the command line and scenario files give them."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from weathergen.errors import InputError, check_choice
from weathergen.generator import Generator
from weathergen.models.assembly import MODELS, TAILS
from weathergen.models.resampling import KNN

_TAIL_OPTIONS = {"shape", "estimator", "threshold", "largest", "prior", "storm_days", "tail_seasons"}


def generator_from(options: Mapping[str, Any]) -> Generator:
    """An option that is None is not given. One that does not belong to the chosen model or tail is an error."""
    given = {name: value for name, value in options.items() if value is not None}
    whole = {name: given.pop(name) for name in ("cap", "variables") if name in given}
    model_name = given.pop("model", "knn")
    check_choice("model", model_name, [*MODELS, "buishand"])
    tail_name = given.pop("tail", "none" if model_name in ("parametric", "buishand") else "mtm")
    check_choice("tail", tail_name, [*TAILS, "none"])
    of_tail = {name.removeprefix("tail_"): given.pop(name) for name in _TAIL_OPTIONS if name in given}
    if of_tail.get("prior") is False:
        of_tail["prior"] = None
    if tail_name == "mtm" and "threshold" in of_tail:
        threshold = of_tail.pop("threshold")
        of_tail["thresholds"] = (threshold, threshold) if isinstance(threshold, int | float) else threshold
    model = KNN.buishand() if model_name == "buishand" else MODELS[model_name]()
    tail = None if tail_name == "none" else TAILS[tail_name]()
    return Generator(_with(model, given, f"model {model_name}"), _with(tail, of_tail, f"tail {tail_name}"), **whole)


def _with(part: Any, options: Mapping[str, Any], label: str) -> Any:
    known = {field.name for field in dataclasses.fields(part)} if part else set()
    for name in options:
        if name not in known:
            raise InputError(f"The option {name!r} does not apply to the {label}.")
    return part and dataclasses.replace(part, **options)
