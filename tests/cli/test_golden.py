"""Values from an independent NumPy implementation, whose closest points agree with fplll."""

import json

import numpy as np
import pytest
from helpers import ROOT, precode, rates, sum_rates

CASES = json.loads((ROOT / "tests/data/golden.json").read_text())["cases"]


def matrix(parts):
    return np.array(parts["re"]) + 1j * np.array(parts["im"])


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("precision", ["double", "single"])
def test_perturbation_scaling_and_order(case, precision):
    for entry in case["schemes"]:
        options = {"scheme": entry["scheme"], "layout": entry["layout"], "precision": precision}
        out = precode(matrix(case["channel"]), matrix(case["symbols"]), samples=10, **options)
        np.testing.assert_array_equal(out["a"], matrix(entry["a"]), err_msg=str(options))
        np.testing.assert_array_equal(out["order"], case["order"])
        np.testing.assert_allclose(out["d"], entry["d"], 1e-11 if precision == "double" else 2e-5)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("layout", ["interleaved", "stacked"])
def test_closed_forms(case, layout):
    entries = [e for e in case["schemes"] if "energy" in e and e["layout"] == layout]
    options = {"scheme": [e["scheme"] for e in entries], "layout": layout}
    high = rates(matrix(case["channel"]), metric="hsnr", power_db=40, **options)
    finite = sum_rates(matrix(case["channel"]), power_db=20, **options)
    assert len(entries) == len(high) == 6
    for entry, row, information in zip(entries, high, finite):
        assert row["energy"] == pytest.approx(entry["energy"], rel=1e-11)
        assert row["sum_rate"] == pytest.approx(entry["hsnr"], abs=1e-10)
        assert information == pytest.approx(entry["mi_at_20_db"], abs=1e-10)


@pytest.mark.parametrize("case", CASES)
def test_references(case):
    channel, high, capacity = matrix(case["channel"]), case["hsnr"], case["dpc_capacity"]
    found = sum_rates(channel, scheme=list(high), metric="hsnr", power_db=40)
    np.testing.assert_allclose(found, list(high.values()), rtol=0, atol=1e-10)
    found = sum_rates(channel, scheme="dpc", power_db=list(capacity))
    np.testing.assert_allclose(found, list(capacity.values()), rtol=0, atol=1e-6)
