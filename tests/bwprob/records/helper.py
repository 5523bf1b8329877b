import numpy as np

GAP = np.nan


def times(record):
    return list(record.index.strftime("%Y-%m-%d %H:%M"))


def said(record, kind="warnings"):
    return " ".join(record.attrs[kind])


def assert_values(record, **expected):
    if "Tm" not in expected and record.attrs["Tm_from"]:
        record = record.drop(columns="Tm")  # it only stands in, which test_periods.py checks
    assert list(record) == list(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(record[name], values, rtol=1e-6, err_msg=name)
