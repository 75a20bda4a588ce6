import numpy as np
import pytest

import weathergen as wg
from weathergen.records.distances import kilometres_between


def test_a_quarter_of_the_globe_and_an_unknown_position():
    others = [wg.Station("pole", lat=90, lon=0), wg.Station("east", lat=0, lon=1), wg.Station("unknown")]
    distances = kilometres_between([wg.Station("origin", lat=0, lon=0)], others)
    assert distances[0] == pytest.approx([10_007.5, 111.19, np.inf], rel=1e-4)
