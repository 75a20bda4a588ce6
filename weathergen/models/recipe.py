"""All settings of a generator: as objects, as saved in files, and as the flat options of commands and studies."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any, Literal

from weathergen.errors import InputError, check_between, check_choice
from weathergen.models.parametric.settings import Parametric
from weathergen.models.resampling.settings import KNN, Bootstrap
from weathergen.models.tails.settings import GPDPerturbation, MTMTail, Tail
from weathergen.system.options import Option, declared

Model = KNN | Bootstrap | Parametric
MODELS: dict[str, Any] = {"knn": KNN, "bootstrap": Bootstrap, "parametric": Parametric}
TAILS: dict[str, Any] = {"mtm": MTMTail, "gpd": GPDPerturbation}


@dataclass(frozen=True)
class Choices:
    """The options of commands and scenario files that choose a model and a tail, or belong to neither."""

    model: Annotated[
        Literal["knn", "bootstrap", "parametric", "buishand"],
        Option(
            "The model: knn (nearest neighbours), bootstrap, parametric, or buishand (the k-NN of Buishand 2007).",
            metavar="NAME",
        ),
    ] = "knn"
    tail: Annotated[
        Literal["mtm", "gpd", "none"] | None,
        Option(
            "How the largest amounts are redrawn, so that they can pass the record's. By default mtm for the models "
            "knn and bootstrap, and none for the others."
        ),
    ] = None
    cap: Annotated[float | None, Option("The most rain that a day may have, in mm.")] = None
    variables: Annotated[
        Sequence[str],
        Option("A variable to simulate with the rain, such as tasmax; pr for rain alone.", "--variable", repeat=True),
    ] = ()


@dataclass(frozen=True)
class Recipe:
    """All settings of a generator: its model, its tail, a cap on daily rain in mm, and the variables beside rain."""

    model: Model
    tail: Tail | None
    cap: float | None = None
    variables: Sequence[str] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise InputError(f"model must be KNN(), Bootstrap() or Parametric(), not {self.model!r}.")
        if not isinstance(self.tail, Tail | None):
            raise InputError(f"tail must be MTMTail(), GPDPerturbation() or None, not {self.tail!r}.")
        if self.cap is not None:
            check_between("cap", self.cap, 1, 1e5)
        if self.variables is not None:
            names = [self.variables] if isinstance(self.variables, str) else self.variables
            object.__setattr__(self, "variables", tuple(name for name in names if name != "pr"))

    def settings(self) -> dict[str, Any]:
        """Return the settings as JSON values, for saved models and the attributes of output files."""

        def described(part: Any, kinds: Mapping[str, Any]) -> dict[str, Any]:
            return {"type": next(name for name, kind in kinds.items() if isinstance(part, kind)), **asdict(part)}

        tail = self.tail and described(self.tail, TAILS)
        return {"model": described(self.model, MODELS), "tail": tail, "cap": self.cap, "variables": self.variables}

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Recipe":
        """Rebuild a recipe from what `settings` returned."""

        def built(part: Mapping[str, Any], kinds: Mapping[str, Any]) -> Any:
            return kinds[part["type"]](**{name: value for name, value in part.items() if name != "type"})

        tail = settings["tail"] and built(settings["tail"], TAILS)
        return cls(built(settings["model"], MODELS), tail, settings["cap"], settings["variables"])

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Recipe":
        """Build a recipe from the options of a command or a scenario file, such as `{"k": 5, "tail": "gpd"}`.

        An option that does not belong to the chosen model or tail raises InputError.
        """
        # `prior` as a switch that is on asks for the default.
        given = {key: value for key, value in options.items() if not (key == "prior" and value is True)}
        whole = {key: given.pop(key) for key in ("cap", "variables") if key in given}
        model_name = given.pop("model", Choices.model)
        check_choice("model", model_name, [*MODELS, "buishand"])
        tail_name = given.pop("tail", "none" if model_name in ("parametric", "buishand") else "mtm")
        check_choice("tail", tail_name, [*TAILS, "none"])
        tail_keys = {field.key for kind in TAILS.values() for field in declared(kind)}
        of_tail = {key: given.pop(key) for key in tail_keys & given.keys()}
        model = KNN.buishand() if model_name == "buishand" else MODELS[model_name]()
        tail = None if tail_name == "none" else TAILS[tail_name]()
        return cls(
            _with_options(model, given, f"model {model_name}"),
            _with_options(tail, of_tail, f"tail {tail_name}"),
            **whole,
        )


def _with_options(part: Any, options: Mapping[str, Any], label: str) -> Any:
    """Return the settings of a model or a tail with these options applied. `label` names it in an error."""
    names = {field.key: field.name for field in declared(part.__class__)} if part else {}
    for key in options:
        if key not in names:
            raise InputError(f"The option {key!r} does not apply to the {label}.")
    return part and replace(part, **{names[key]: value for key, value in options.items()})
