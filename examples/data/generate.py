"""Writes the sample files in this folder: 10 Rayleigh channels of 4 x 4, and 16-QAM symbols."""

from pathlib import Path

import numpy as np
from scipy.io import savemat


def main() -> None:
    folder = Path(__file__).parent
    rng = np.random.default_rng(1)
    channels = (rng.normal(size=(10, 4, 4)) + 1j * rng.normal(size=(10, 4, 4))) / np.sqrt(2)
    parts = (2 * rng.integers(4, size=(2, 4, 100)) - 3) / 8
    np.save(folder / "channels.npy", channels)
    savemat(folder / "channels.mat", {"H": np.moveaxis(channels, 0, -1)})
    np.save(folder / "symbols.npy", (parts[0] + 1j * parts[1]).astype(np.complex64))


if __name__ == "__main__":
    main()
