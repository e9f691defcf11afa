"""Running the command line, and the plain NumPy that the tests judge it by."""

import csv
import io
import json
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("VPKIT_BUILD", ROOT / "build"))
VPKIT = BUILD / "vpkit"
SANITIZED = bool(os.environ.get("VPKIT_SANITIZE"))
SHARED = ROOT.parent / "shared" / "data"


def arguments(*words, **options):
    """Keywords become options: power_db=[0, 10] is --power-db 0,10, and True is a flag."""
    line = [str(VPKIT), *map(str, words)]
    for name, value in options.items():
        line.append("--" + name.replace("_", "-"))
        if isinstance(value, (list, tuple, np.ndarray)):
            line.append(",".join(map(str, value)))
        elif value is not True:
            line.append(str(value))
    return line


def run(*words, status=0, process=None, **options):
    result = subprocess.run(
        arguments(*words, **options),
        capture_output=True,
        text=True,
        errors="replace",
        timeout=600,
        **(process or {}),
    )
    assert "Sanitizer" not in result.stderr and "runtime error" not in result.stderr, result.stderr
    assert result.returncode == status, result.stderr
    return result


def refusal(*words, status=1, **options):
    """The message of a run that must fail without printing results."""
    result = run(*words, status=status, **options)
    assert result.stdout == ""
    return result.stderr


def rows_of(text):
    def value(cell):
        try:
            return float(cell)
        except ValueError:
            return cell

    return [{k: value(v) for k, v in row.items()} for row in csv.DictReader(io.StringIO(text))]


def rates(channel, **options):
    np.save("h.npy", channel)
    return json.loads(run("rate", channel="h.npy", format="json", **options).stdout)


def sum_rates(channel, **options):
    return np.array([row["sum_rate"] for row in rates(channel, **options)])


def precode(channel, symbols, **options):
    np.save("h.npy", channel)
    np.save("s.npy", symbols)
    run("precode", channel="h.npy", symbols="s.npy", out="out.npz", **options)
    return dict(np.load("out.npz"))


def rayleigh(*shape, seed=0):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / np.sqrt(2)


def uniform(*shape, seed=0):
    rng = np.random.default_rng(seed + 1000)
    return rng.uniform(-0.5, 0.5, shape) + 1j * rng.uniform(-0.5, 0.5, shape)


def modulo(value):
    return value - np.floor(value + 0.5)


def symbol_error(channel, symbols, out):
    """The worst error, modulo 1, of the users who are served over a channel without noise."""
    received = channel.astype(complex) @ out["x"].astype(complex)
    sent = symbols + out.get("dither", 0)
    errors = [
        modulo(out["gain"][..., [i]] * part(received) - part(sent)) * (out["gain"][..., [i]] > 0)
        for i, part in enumerate((np.real, np.imag))
    ]
    return np.abs(errors).max()


def mean_power(out):
    return np.mean(np.sum(np.abs(out["x"].astype(complex)) ** 2, axis=-2), axis=-1)


def stream_information(sigma, levels=0):
    """From the definition, by a fine sum."""
    grid = (np.arange(4096) + 0.5) / 4096

    def entropy(spacing):
        gaps = grid[:, None] - np.arange(-8, 9, spacing)
        density = spacing * np.exp(-((gaps / sigma) ** 2) / 2).sum(1) / (sigma * np.sqrt(2 * np.pi))
        return -np.mean(density * np.log2(density + 1e-300))

    return (entropy(1 / levels) if levels else 0) - entropy(1)
