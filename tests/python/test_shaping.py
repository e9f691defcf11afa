import itertools

import numpy as np
import pytest
import vpkit
from helpers import rayleigh, uniform

LOSSES = {
    "e8": 0.292,
    "trellis4": 0.185,
    "trellis16": 0.137,
    "trellis64": 0.103,
    "trellis256": 0.084,
}


def loss_of_a_real_block(channel, scheme, length):
    """Bits per user below capacity at high SNR, from the signal's energy and the gains."""
    precoder = vpkit.Precoder(channel, scheme, 80, length=1024)
    energy = np.sum(np.abs(precoder.precode(uniform(len(channel), length))) ** 2) / length
    # A cell of a shaping lattice has half the volume of the cube for each symbol.
    volume = 1 if scheme == "sd-d" else 0.5
    rates = np.log2(volume * 1e8 / energy / (np.pi * np.e * precoder.gain.prod(axis=-1)))
    return (vpkit.sum_rate(channel, "dpc", 80) - rates.sum()) / len(channel)


@pytest.mark.parametrize("code", LOSSES)
def test_loss_to_capacity(code):
    channel = rayleigh(4, 4)
    loss = loss_of_a_real_block(channel, f"thp-d-{code}", 32768)
    assert loss == pytest.approx(LOSSES[code], abs=0.006)
    assert loss < {"e8": 0.30, "trellis256": 0.10}.get(code, 1)
    claimed = vpkit.sum_rate(channel, "dpc", 80) - vpkit.sum_rate(channel, f"thp-d-{code}", 80)
    assert claimed / 4 == pytest.approx(loss, abs=0.015)


def test_the_smallest_trellis_beats_the_exact_search_at_16_users():
    channel = rayleigh(16, 16)
    shaped, exact = (loss_of_a_real_block(channel, s, 1024) for s in ("thp-d-trellis4", "sd-d"))
    assert shaped < exact - 0.02


@pytest.mark.parametrize("code, taps", [("trellis4", (0o5, 0o7)), ("trellis16", (0o23, 0o35))])
def test_viterbi_finds_the_nearest_point(code, taps):
    inputs = np.array(list(itertools.product((0, 1), repeat=8)))
    re, im = (
        np.array([np.convolve(u, [g >> i & 1 for i in range(5)])[:8] % 2 for u in inputs])
        for g in taps
    )
    precoder = vpkit.Precoder([[1.0]], f"thp-d-{code}", length=8)
    for symbols in uniform(20, 1, 8):
        nearest = np.min(np.sum(np.abs(vpkit.modulo(symbols + (re + 1j * im) / 2)) ** 2, axis=1))
        assert np.sum(np.abs(symbols + precoder.perturbation(symbols)) ** 2) == pytest.approx(
            nearest
        )


@pytest.mark.parametrize("qam", [4, 16, 256])
@pytest.mark.parametrize("code", LOSSES)
def test_data_makes_the_round_trip_through_noise(code, qam):
    scheme, channel = f"thp-d-{code}", rayleigh(3, 4)
    bits = np.random.default_rng(0).integers(0, 2, (3, 600 * (int(np.log2(qam)) - 1)))
    precoder = vpkit.Precoder(channel, scheme, 45, length=256, dither=True)
    signal = precoder.precode(vpkit.qam_map(bits, qam, scheme, 256))
    received = precoder.receive(channel @ signal + rayleigh(3, 600, seed=5))
    assert np.array_equal(vpkit.qam_demap(received, qam, precoder.sigma, scheme, 256) < 0, bits)
    other = "thp-d-trellis4" if code == "e8" else "thp-d-e8"
    assert not np.array_equal(vpkit.qam_demap(received, qam, precoder.sigma, other, 256) < 0, bits)
