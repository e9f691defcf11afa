"""How the command line scales with threads and file size. Usage: commands.py BUILD_FOLDER"""

import subprocess
import sys
import tempfile
import time

import numpy as np


def median_seconds(*lines: str) -> list[float]:
    """The lines take turns, so that a noisy machine slows them alike."""

    def once(line: str) -> float:
        start = time.perf_counter()
        command = [f"{sys.argv[1]}/vpkit", *line.split(), "--quiet"]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    return list(np.median([[once(line) for line in lines] for _ in range(3)], axis=0))


def main() -> None:
    sweep = "simulate --users 6 --scheme np-lll,kbest-d,sd-d,dpc --power-db 20,40 --trials 5000"
    one, two = median_seconds(f"{sweep} --threads 1", f"{sweep} --threads 2")
    print(f"simulate: {one:.2f} s on one thread, {two:.2f} s on two; ratio {one / two:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        channels = np.random.default_rng(1).normal(size=(100_000, 8, 16)).view(complex)
        np.save(f"{folder}/large.npy", channels)
        np.save(f"{folder}/small.npy", channels[:10_000])
        small, large = median_seconds(
            *(f"rate --channel {folder}/{n}.npy" for n in ("small", "large"))
        )
    ratio = large / small
    print(f"rate: {small:.2f} s for 10,000 channels, {large:.2f} s for 100,000; ratio {ratio:.1f}")


if __name__ == "__main__":
    main()
