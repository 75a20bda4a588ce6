"""The settings of the resampling models."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, Literal

from weathergen.errors import InputError, check_choice, check_count
from weathergen.models.seasonal import SEASONS, SeasonsSetting, frozen_seasons
from weathergen.system.options import Option, documented, numbers
from weathergen.system.words import counted

_WIDEN = Option("Days by which each season is widened on either side, to give more days to resample.")


@documented
@dataclass(frozen=True)
class KNN:
    """Nearest-neighbour resampling (Buishand 2007, section 4.1).

    The next day is the successor of one of the `k` historical days most like the last `order` simulated days. Rank j
    is drawn with weight 1/j (Eq. 15), and tied days are equally likely.

    Args:
        {options}

    Raises:
        InputError: a setting is out of range.

    Example:
        >>> wg.Generator(wg.KNN(order=1, k=5)).model.k
        5
    """

    order: Annotated[int, Option("k-NN: how many preceding days are compared, 1 or 2.")] = 2
    k: Annotated[int, Option("k-NN: the number of neighbours.", short="-k")] = 10
    _: KW_ONLY
    seasons: Annotated[SeasonsSetting, SEASONS] = 24
    widen: Annotated[int, _WIDEN] = 7
    weights: Annotated[
        Sequence[float] | None,
        Option(
            "k-NN: the weights of today and yesterday in the squared distance, such as 2,1. Equal by default.",
            "--lag-weights",
            parse=numbers,
        ),
    ] = None
    distance: Annotated[
        Literal["features", "gauge"],
        Option(
            "k-NN: how days are compared. features: by the square root of rain, and by rain pattern and temperature if "
            "the record has them. gauge: by the (areal) amount alone, as in Buishand (2007)."
        ),
    ] = "features"
    guard: Annotated[bool, Option("k-NN: never use a day of the wettest 1% twice within 10 days.")] = True
    memory: Annotated[bool, Option("k-NN: calibrate slowly varying wet and dry states to the record.")] = True
    dry_spells: Annotated[bool, Option("k-NN: also compare days by how long it has been dry.")] = True
    weather_memory: Annotated[
        bool,
        Option(
            "k-NN: give temperature, radiation, humidity, wind and PET the record's persistence, from days to years. "
            "Without it they are those of the resampled day."
        ),
    ] = True
    restart: Annotated[str | None, Option("k-NN: a date, MM-DD, on which the chain starts afresh.", flag=False)] = None

    def __post_init__(self) -> None:
        check_count("order", self.order, 1, 2)
        check_count("k", self.k, 1, 1000)
        check_count("widen", self.widen, 0, 183)
        check_choice("distance", self.distance, ("features", "gauge"))
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
        if self.weights is not None:
            object.__setattr__(self, "weights", tuple(float(weight) for weight in self.weights))
            if len(self.weights) != self.order or not all(1e-3 <= weight <= 1e3 for weight in self.weights):
                wanted = counted(self.order, "{number|numbers}")
                raise InputError(f"weights must be {wanted} from 0.001 to 1000, not {self.weights}.")
        if self.restart is not None:
            frozen_seasons(f"{self.restart}:12-31")

    @classmethod
    def buishand(cls, order: int = 2, k: int = 5) -> "KNN":
        """Return the set-up of Buishand (2007): three 60-day winter seasons, started afresh each 2 October.

        Args:
            order: how many preceding days are compared, 1 or 2.
            k: the number of neighbours.

        Returns:
            Settings with gauge distances, and without widening, guard or memory.
        """
        winter = ("10-02:11-30", "12-01:01-29", "01-30:03-30")
        plain = cls(order, k, widen=0, guard=False, memory=False, weather_memory=False)
        return replace(plain, seasons=winter, distance="gauge", restart="10-02")


@documented
@dataclass(frozen=True)
class Bootstrap:
    """Days drawn independently from their season (Buishand 2007, section 2).

    Args:
        {options}

    Raises:
        InputError: a setting is out of range.
    """

    seasons: Annotated[SeasonsSetting, SEASONS] = 12
    widen: Annotated[int, _WIDEN] = 0

    def __post_init__(self) -> None:
        check_count("widen", self.widen, 0, 183)
        object.__setattr__(self, "seasons", frozen_seasons(self.seasons))
