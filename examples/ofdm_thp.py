"""Replaces linear zero forcing with THP on a batch of OFDM channels, and plots the bit errors."""

import numpy as np
import vpkit
from matplotlib import pyplot
from numpy.typing import NDArray
from vpkit import plot

USERS, ANTENNAS, TAPS, SUBCARRIERS, SYMBOLS, QAM = 8, 8, 6, 256, 14, 16
rng = np.random.default_rng(1)


def gaussian(*shape: int) -> NDArray[np.complex128]:
    return rng.normal(scale=np.sqrt(0.5), size=(*shape, 2)).view(np.complex128)[..., 0]


def main() -> None:
    taps = gaussian(TAPS, USERS, ANTENNAS) / np.sqrt(TAPS)
    channel = np.fft.fft(taps, SUBCARRIERS, axis=0)
    bits = rng.integers(2, size=(SUBCARRIERS, USERS, 4 * SYMBOLS))
    symbols = vpkit.qam_map(bits, QAM)
    noise = gaussian(*symbols.shape)
    rows = []
    for power_db in range(10, 36, 4):
        # Before: the pseudo-inverse, scaled to the power, and its inverse scale at the receivers.
        weights = np.linalg.pinv(channel)
        energy = np.mean(np.abs(symbols) ** 2) * np.sum(np.abs(weights) ** 2, (1, 2), keepdims=True)
        scale = np.sqrt(10 ** (power_db / 10) / energy)
        linear = (channel @ (scale * weights @ symbols) + noise) / scale
        linear = np.clip(linear.real, -0.4, 0.4) + 1j * np.clip(linear.imag, -0.4, 0.4)

        # After.
        precoder = vpkit.Precoder(channel, "thp-d", power_db, qam=QAM)
        thp = precoder.receive(channel @ precoder.precode(symbols) + noise)

        for name, received in (("zero forcing", linear), ("thp-d", thp)):
            rows.append((name, power_db, np.mean(vpkit.qam_decide(received, QAM) != bits)))
        print(f"{power_db} dB: zero forcing {rows[-2][2]:.5f}, THP {rows[-1][2]:.5f}")

    axes = plot.curves(dict(zip(("scheme", "power_db", "ber"), zip(*rows))), y="ber")
    axes.set_title(f"{USERS} users, {ANTENNAS} antennas, uncoded {QAM}-QAM")
    pyplot.savefig("ofdm_thp.png", dpi=150)


if __name__ == "__main__":
    main()
