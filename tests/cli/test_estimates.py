import numpy as np
import pytest
from helpers import rayleigh, refusal, rows_of, run, sum_rates


def simulate(**options):
    return rows_of(run("simulate", users=3, format="csv", **options).stdout)


@pytest.mark.parametrize(
    "scheme", ["thp-d", "np-lll", "kbest-d", "thp-d-mmse", "thp-d-e8", "rzf", "zf"]
)
def test_a_perfect_estimate_gives_the_ordinary_rate(scheme):
    channels = rayleigh(5, 3, 3)
    np.save("estimate.npy", channels)
    ordinary = sum_rates(channels, scheme=scheme, power_db=20)
    for knowledge in ({"estimate": "estimate.npy"}, {"csi_error_db": -200}):
        rate = sum_rates(channels, scheme=scheme, power_db=20, **knowledge)
        assert rate == pytest.approx(ordinary, abs=0.01)
    assert (
        sum_rates(channels, scheme=scheme, power_db=20, csi_error_db=-10).sum() < ordinary.sum() - 5
    )


@pytest.mark.parametrize("scheme", ["thp-d", "thp-d-mmse", "thp-d-trellis4"])
@pytest.mark.parametrize("metric, column, sign", [("ber", "ber", -1), ("coded", "sum_rate", 1)])
def test_links_see_the_truth(scheme, metric, column, sign):
    options = {"scheme": scheme, "metric": metric, "qam": 16, "power_db": 22, "trials": 20}
    (ordinary,), (exact, poor) = simulate(**options), simulate(csi_error_db=[-200, -3], **options)
    assert exact[column] == pytest.approx(ordinary[column], rel=0.02)
    assert sign * (ordinary[column] - poor[column]) > 0.1


def test_an_estimate_must_match_the_channel():
    np.save("h.npy", rayleigh(5, 3, 3))
    np.save("estimate.npy", rayleigh(5, 2, 3))
    assert "estimate" in refusal("rate", channel="h.npy", estimate="estimate.npy")
