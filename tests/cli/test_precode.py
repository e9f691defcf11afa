import os
import resource
from pathlib import Path

import numpy as np
import pytest
from helpers import mean_power, precode, rayleigh, refusal, run, symbol_error, uniform
from scipy.io import loadmat, savemat


@pytest.mark.parametrize("search", ["ro", "thp", "kbest", "fsd", "box", "sd"])
@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-12), ("single", 2e-5)])
def test_symbols_come_back_at_the_right_power(search, precision, tolerance):
    h, s = rayleigh(2, 3, 4) + 0.5, uniform(3, 2000)
    for i, (scaling, reduction) in enumerate(
        (a, b) for a in ("", "-d", "-dopt") for b in ("", "-lll", "-hkz")
    ):
        options = {"precision": precision, "layout": ("interleaved", "stacked")[i % 2]}
        out = precode(h, s, scheme=search + scaling + reduction, power_db=40, **options)
        assert out["x"].dtype == out["a"].dtype == {"double": complex, "single": "c8"}[precision]
        assert symbol_error(h, s, out) < tolerance
        np.testing.assert_allclose(mean_power(out), 1e4, rtol=0.08)


@pytest.mark.parametrize("scheme", ["ro-lll", "np-d", "np-d-lll"])
def test_dither_gives_any_symbols_the_right_power(scheme):
    h, s = rayleigh(20, 3, 3) + 1, np.full((3, 500), 0.25 - 0.25j)
    out = precode(h, s, scheme=scheme, dither=True, qam=4)
    assert symbol_error(h, s, out) < 1e-11
    assert mean_power(out).mean() == pytest.approx(1e3, rel=0.02)
    assert not np.array_equal(out["dither"][0], out["dither"][16])


def test_block_normalisation_is_exact():
    h, s = rayleigh(5, 3, 3), uniform(5, 3, 4)
    s[2] = 0
    out = precode(h, s, normalize="block", power_db=20)
    np.testing.assert_allclose(mean_power(out), [100, 100, 0, 100, 100], rtol=1e-12)
    assert symbol_error(h, s, out) < 1e-12


@pytest.mark.parametrize("precision", ["double", "single"])
def test_users_who_are_not_served_have_no_gain(precision):
    h, s = rayleigh(3, 5, 3), uniform(5, 7)
    h[1], h[2, 1:] = 0, h[2, 0]
    out = precode(h, s, precision=precision, power_db=50)
    assert [np.count_nonzero(gain[:, 0]) for gain in out["gain"]] == [3, 0, 1]
    assert out["order"][2].tolist() == [0, -1, -1, -1, -1]
    assert np.all(np.isfinite(out["x"])) and not out["x"][1].any()
    assert symbol_error(h, s, out) < 1e-5


def test_mat_files_have_their_batch_axes_last():
    h, s = rayleigh(2, 5, 3, 4), uniform(2, 5, 3, 6)
    expected = precode(h, s)
    savemat("in.mat", {"H": h.transpose(2, 3, 0, 1), "s": s.transpose(2, 3, 0, 1)})
    run("precode", channel="in.mat:H", symbols="in.mat:s", out="out.mat")
    found = loadmat("out.mat")
    assert expected["x"].shape == (2, 5, 4, 6) and expected["gain"].shape == (2, 5, 3, 2)
    for name, values in expected.items():
        np.testing.assert_array_equal(found[name], np.moveaxis(values, (0, 1), (-2, -1)))


def test_the_ends_of_the_interval_survive_single_precision():
    h, s = rayleigh(2, 2), np.array([[-0.5], [np.nextafter(0.5, 0)]])
    assert symbol_error(h, s, precode(h, s, precision="single")) < 1e-5


def test_the_thread_count_does_not_change_the_file():
    h, s = rayleigh(70, 3, 3), uniform(3, 5)
    precode(h, s, scheme="kbest-d", samples=20, threads=1)
    alone = Path("out.npz").read_bytes()
    precode(h, s, scheme="kbest-d", samples=20, threads=3)
    assert Path("out.npz").read_bytes() == alone


def spoil(values, place, value):
    values[place] = value
    return values


@pytest.mark.parametrize(
    ("channel", "symbols", "words"),
    [
        (
            spoil(rayleigh(4, 2, 3), (3, 1, 2), np.nan),
            uniform(2, 5),
            "channel 3, user 1, antenna 2 is NaN",
        ),
        (spoil(rayleigh(2, 3), (0, 1), np.inf), uniform(2, 5), "antenna 1 is infinite"),
        (
            rayleigh(4, 2, 3),
            spoil(uniform(4, 2, 5), (2, 1, 4), 0.5j),
            "channel 2, user 1, symbol 4: the imaginary",
        ),
        (rayleigh(2, 3), spoil(uniform(2, 5), (0, 0), np.nan), "real part is NaN"),
        (rayleigh(2, 3), uniform(5, 2), "shape (5, 2) do not fit"),
        (rayleigh(2, 3, 2, 2), uniform(3, 2, 2, 5), "batch axes (2, 3)"),
        (rayleigh(2, 3), uniform(2, 0), "empty"),
        (rayleigh(3), uniform(3, 1), "shape (3,)"),
    ],
)
def test_bad_data_is_named_and_leaves_the_output_alone(channel, symbols, words):
    np.save("h.npy", channel)
    np.save("s.npy", symbols)
    Path("out.npz").write_text("earlier")
    assert words in refusal("precode", channel="h.npy", symbols="s.npy", out="out.npz")
    assert sorted(os.listdir()) == ["h.npy", "out.npz", "s.npy"]
    assert Path("out.npz").read_text() == "earlier"


@pytest.mark.parametrize("name", ["out.npz", "out.mat"])
def test_a_full_disk_is_an_error_and_leaves_no_file(name):
    np.save("h.npy", rayleigh(4, 2, 2))
    np.save("s.npy", uniform(2, 20))
    options = {"channel": "h.npy", "symbols": "s.npy", "out": name}
    run("precode", **options)
    size = os.path.getsize(name)
    os.remove(name)
    for limit in (50, size // 2, size - 4):
        cap = {"preexec_fn": lambda n=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (n, n))}
        assert "cannot write" in refusal("precode", process=cap, **options)
        assert sorted(os.listdir()) == ["h.npy", "s.npy"]


def test_an_input_is_never_overwritten():
    savemat("in.mat", {"H": rayleigh(2, 2), "s": uniform(2, 3)})
    os.symlink("in.mat", "link.mat")
    for name in ("./in.mat", "link.mat"):
        assert "is an input" in refusal("precode", channel="in.mat:H", symbols="in.mat:s", out=name)
