import numpy as np
import pytest
import vpkit
from helpers import modulo, rayleigh, stream_information, uniform


def test_mmse_gains_at_low_snr_and_meets_zero_forcing_at_high():
    channels, powers = rayleigh(200, 1, 4, 4), [-10, 0, 10, 60]
    mmse, plain = (
        vpkit.sum_rate(channels, s, powers, select="exhaustive") for s in ("thp-d-mmse", "np-d")
    )
    gain = np.mean(mmse - plain, axis=0)
    assert gain[2] >= 0.35 and abs(gain[3]) < 0.01
    assert np.all(mmse <= vpkit.sum_rate(channels, "dpc", powers))


@pytest.mark.parametrize("search", ["np", "kbest", "sd"])
def test_lll_changes_nothing_with_scaling(search):
    channels = rayleigh(10, 4, 4)
    plain, reduced = (
        vpkit.Precoder(channels, f"{search}-d-mmse{suffix}", 10) for suffix in ("", "-lll")
    )
    symbols = uniform(10, 4, 50)
    assert np.array_equal(plain.perturbation(symbols), reduced.perturbation(symbols))


@pytest.mark.parametrize("scheme", ["thp-d", "thp", "np-lll", "kbest-d", "fsd-d", "sd-d"])
def test_power_error_and_rate_are_those_of_a_real_link(scheme):
    channel, symbols = rayleigh(3, 3, seed=2), uniform(3, 60000)
    precoder = vpkit.Precoder(channel, scheme + "-mmse", 12, samples=20000)
    signal = precoder.precode(symbols)
    assert np.sum(np.abs(signal) ** 2) / 60000 == pytest.approx(10**1.2, rel=0.02)
    received = channel @ signal + rayleigh(3, 60000, seed=9)
    sent = symbols + precoder.perturbation(symbols)
    parts = enumerate((np.real, np.imag))
    errors = np.stack([precoder.gain[:, [i]] * part(received) - part(sent) for i, part in parts], 1)
    assert errors.std(axis=-1) == pytest.approx(precoder.sigma, rel=0.02)
    shares = [np.histogram(modulo(e), 50, (-0.5, 0.5))[0] / 60000 for e in errors.reshape(6, -1)]
    measured = sum(np.sum(p * np.log2(50 * p + 1e-300)) for p in shares)
    claimed = vpkit.sum_rate(channel, scheme + "-mmse", 12, samples=20000)
    assert claimed == pytest.approx(measured, abs=0.06)
    assert claimed == pytest.approx(sum(map(stream_information, precoder.sigma.flat)), abs=0.1)


def linear_rate(channel, beams, power):
    gains = np.abs(channel @ beams) ** 2 * power / np.sum(np.abs(beams) ** 2)
    return np.sum(np.log2(1 + np.diag(gains) / (1 + gains.sum(axis=1) - np.diag(gains))))


def rzf_beams(channel, power):
    users = len(channel)
    return (
        np.linalg.solve(channel @ channel.conj().T + users / power * np.eye(users), channel)
        .conj()
        .T
    )


@pytest.mark.parametrize("power_db", [0, 10, 25])
def test_linear_references(power_db):
    power = 10 ** (power_db / 10)
    for channel in rayleigh(10, 3, 4):
        rzf, wmmse, dpc = (vpkit.sum_rate(channel, s, power_db) for s in ("rzf", "wmmse", "dpc"))
        assert rzf == pytest.approx(linear_rate(channel, rzf_beams(channel, power), power))
        assert rzf - 1e-9 <= wmmse <= dpc + 1e-9


def test_wmmse_finds_the_water_filling_of_orthogonal_users():
    gains = np.array([4, 1, 0.25])
    level = (10 + np.sum(1 / gains)) / 3
    rate = vpkit.sum_rate(np.diag(np.sqrt(gains)), "wmmse", 10)
    assert rate == pytest.approx(np.sum(np.log2(level * gains)), abs=1e-3)


def test_rzf_is_made_for_the_estimate_and_rated_on_the_channel():
    channel = rayleigh(3, 4)
    estimate = channel + 0.2 * rayleigh(3, 4, seed=1)
    expected = linear_rate(channel, rzf_beams(estimate, 100), 100)
    assert vpkit.sum_rate(channel, "rzf", 20, estimate=estimate) == pytest.approx(expected)
