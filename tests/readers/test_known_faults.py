"""Files that release 0.3.0 refused or read wrongly, against the totals of the series that they were made from."""

import json

import numpy as np
import pandas as pd
import pytest

import weathergen as wg


def test_each_reads_as_expected(data):
    table = pd.read_csv(data / "faults" / "expected.csv", index_col="file").fillna({"options": "{}"})
    for name, row in table.iterrows():
        record = wg.read(data / "faults" / name, **json.loads(row["options"]))
        rain = pd.Series(record.pr[:, 0], pd.date_range(str(record.start), periods=len(record.pr))).dropna()
        dates = [f"{day:%Y-%m-%d}" for day in (rain.index[0], rain.index[-1], rain.idxmax())]
        assert (*dates, len(rain)) == tuple(row[["first", "last", "max_date", "valid_days"]]), name
        assert np.array([rain.sum(), rain.max()]) == pytest.approx([row["total_mm"], row["max_mm"]], abs=0.051), name
