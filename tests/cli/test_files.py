"""Binary formats and their axes. A file is read rightly if it precodes like the plain .npy."""

import resource
import struct
import zipfile
from pathlib import Path

import h5py
import numpy as np
import pytest
from helpers import SANITIZED, precode, rayleigh, refusal, run, symbol_error, uniform
from scipy.io import savemat

# Multiples of 1/64, which every precision holds exactly.
H = np.round(64 * rayleigh(5, 3, 4)) / 64
SYMBOLS = uniform(3, 4)
MATLAB_H = np.moveaxis(H, 0, -1)


def assert_reads_as(name, expected, **options):
    wanted = precode(expected, SYMBOLS)["x"]
    run("precode", channel=name, symbols="s.npy", out="out.npz", **options)
    np.testing.assert_array_equal(np.load("out.npz")["x"].reshape(wanted.shape), wanted)


def compound(values, names=("real", "imag")):
    result = np.empty(values.shape, [(name, "f8") for name in names])
    for name in names:
        result[name] = values.real if name.lower().startswith("r") else values.imag
    return result


def save_hdf5(path, variables, **options):
    with h5py.File(path, "w") as file:
        for name, values in variables.items():
            file.create_dataset(name, data=values, **options)


def save_v73(path, variables):
    """As MATLAB does: HDF5 behind a header, with the axes reversed."""

    def store(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for key, inner in value.items():
                store(node, key, inner)
            fields = np.empty(len(value), h5py.vlen_dtype("S1"))
            for i, key in enumerate(value):
                fields[i] = np.array(list(key), "S1")
            node.attrs["MATLAB_fields"] = fields
        elif isinstance(value, list):
            cells = group.file.require_group("#refs#")
            links = [[store(cells, f"c{len(cells)}", item).ref] for item in value]
            node, kind = group.create_dataset(name, data=links, dtype=h5py.ref_dtype), "cell"
        else:
            node, kind = group.create_dataset(name, data=compound(value.T), compression=4), "double"
        node.attrs.create("MATLAB_class", kind.encode(), dtype=f"S{len(kind) + 1}")
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            store(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def save_v5(path, variables, **options):
    def convert(value):
        if isinstance(value, dict):
            return {key: convert(inner) for key, inner in value.items()}
        if not isinstance(value, list):
            return value
        cell = np.empty(len(value), object)
        for i, item in enumerate(value):
            cell[i] = item
        return cell

    savemat(path, convert(variables), appendmat=False, **options)


def save_v7(path, variables):
    save_v5(path, variables, do_compression=True)


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize(
    "dtype", ["<c16", ">c16", "<c8", ">c8", "<f8", ">f4", "<f2", ">f2", ">i2", "<i8"]
)
def test_npy(version, dtype):
    values = (64 * H if "c" in dtype else 64 * H.real).astype(dtype, order="CF"[version[0] % 2])
    with open("any.name", "wb") as file:
        np.lib.format.write_array(file, values, version)
    assert_reads_as("any.name", values.astype(complex))


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(save):
    save("h.npz", H=H, snr=np.arange(5), note="text", extra=np.array([{}]))
    assert_reads_as("h.npz", H)
    assert "object array" in refusal("rate", channel="h.npz:extra")
    save("h.npz", H_real=H.real.astype("f4"), H_imag=np.asfortranarray(H.imag))
    assert_reads_as("h.npz", H)


def test_npz_with_zip64_records(monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 100)
    np.savez("h.npz", H=H)
    assert b"PK\6\6" in Path("h.npz").read_bytes()
    assert_reads_as("h.npz", H)


@pytest.mark.parametrize("save", [save_v5, save_v7, save_v73])
def test_matlab(save):
    save("h.dat", {"H": MATLAB_H})
    assert_reads_as("h.dat", H)
    save(
        "h.dat",
        {"run": {"H": MATLAB_H, "inner": {"G": H[1]}}, "same": list(H), "mixed": [H[0, :2], H[2]]},
    )
    assert_reads_as("h.dat:run.H", H)
    assert_reads_as("h.dat:run.inner.G", H[1])
    assert_reads_as("h.dat:same", H)
    assert_reads_as("h.dat:same{4}", H[3])
    assert_reads_as("h.dat:mixed{2}", H[2], axes="knb")
    message = refusal("rate", channel="h.dat")
    assert "h.dat:run.H  (3, 4, 5)" in message and "h.dat:mixed{1}  (2, 4)" in message
    assert "no variable 'G'" in refusal("rate", channel="h.dat:G")
    assert "'mixed' (cell)" in refusal("rate", channel="h.dat:mixed")
    assert "run.inner.G" in run("info", "h.dat").stdout


def test_matlab_struct_arrays_and_other_classes():
    runs = np.array([(H[0],), (H[1].astype("c8"),)], [("H", object)])
    savemat("h.mat", {"runs": runs, "name": "text", "flag": np.ones((2, 2), bool)})
    assert_reads_as("h.mat:runs(2).H", H[1])
    savemat("h.mat", {"H": (64 * H[0].real).astype("i2"), "snr": np.arange(4.0), "K": 3})
    assert_reads_as("h.mat", 64 * H[0].real)


@pytest.mark.parametrize(
    ("variables", "name"),
    [
        ({"H": H}, ""),
        ({"a/b": H.astype("c8"), "other": H[::-1]}, ":/a/b"),
        ({"H": compound(H)}, ""),
        ({"H": compound(H, ("imag", "real"))}, ""),
        ({"H/real": H.real, "H/imag": H.imag}, ":H"),
        ({"re": H.real.astype(">f2"), "im": H.imag}, ""),
    ],
)
@pytest.mark.parametrize("options", [{}, {"compression": "gzip", "chunks": (2, 2, 3)}])
def test_hdf5(variables, name, options):
    save_hdf5("h.mat", variables, **options)
    assert_reads_as("h.mat" + name, H)


@pytest.mark.parametrize(
    ("axes", "values"),
    [
        ("nkb", H.T),
        ("bckn", np.stack([H.real, H.imag], 1)),
        ("b...knc", np.stack([H.real, H.imag], -1)),
        ("bknn", H.reshape(5, 3, 2, 2)),
        ("nbkn", H.reshape(5, 3, 2, 2).transpose(2, 0, 1, 3)),
        ("sionna", H.reshape(5, 3, 2, 2).transpose(1, 2, 3, 0)[None, :, None, :, :, None]),
        ("DeepMIMO", MATLAB_H[:, None]),
        ("quadriga", MATLAB_H[..., None]),
    ],
)
def test_axes(axes, values):
    np.save("values.npy", values)
    assert_reads_as("values.npy", H, axes=axes)


def test_conjugation_and_a_separate_imaginary_part():
    np.save("re.npy", H.real)
    np.savez("im.npz", minus=-H.imag, short=H.imag[1:])
    assert_reads_as("re.npy", H, channel_imag="im.npz:minus", conjugate=True)
    assert "(4, 3, 4)" in refusal("rate", channel="re.npy", channel_imag="im.npz:short")


@pytest.mark.parametrize("scheme", ["thp-d", "ro"])
def test_noise_and_unit_gain_change_the_rates_but_not_the_receivers_rule(scheme):
    raw = 1e-6 * H / np.sqrt(np.mean(np.abs(H) ** 2))
    expected = precode(1e6 * raw, SYMBOLS, scheme=scheme)["rate"]
    plain = precode(raw, SYMBOLS, scheme=scheme)
    for options in ({"noise_db": -120}, {"unit_gain": True}, {"noise_db": -90, "power_db": 60}):
        out = precode(raw, SYMBOLS, scheme=scheme, **options)
        np.testing.assert_allclose(out["rate"], expected, 1e-10)
        np.testing.assert_allclose(out["d"], plain["d"], 1e-10)
        assert symbol_error(raw, SYMBOLS, out) < 1e-12
    assert "--unit-gain" in run("rate", channel="h.npy").stderr
    assert "warning" not in run("rate", channel="h.npy", noise_db=-120).stderr


def test_likely_misreadings_are_pointed_out():
    def advice(values, **options):
        np.save("h.npy", values)
        return run("info", "h.npy", **options).stderr

    parts = np.stack([H.real, H.imag], -1)
    assert "--axes bknc" in advice(parts) and "15 channels, 4 users, 2 antennas" in advice(parts)
    assert "warning" not in advice(parts, axes="bknc")
    taps = rayleigh(3, 4, 16) * np.exp(-np.arange(16) / 6)
    assert "impulse response: along axis 2" in advice(taps, axes="knb")
    assert "warning" not in advice(np.fft.fft(taps, 64), axes="knb")


@pytest.mark.parametrize("shape", [(4, 6), (6, 4)])
def test_info_gives_gains_and_condition_numbers(shape):
    h = 1e-3 * (rayleigh(3, *shape) + np.array([0, 10, 1e8])[:, None, None])
    np.save("h.npy", h)
    least, median, most = np.sort(np.linalg.cond(h))
    text = run("info", "h.npy").stdout
    assert f"least {least:.4g}, median {median:.4g}, most {most:.4g}" in text
    assert f"{10 * np.log10(np.mean(np.abs(h) ** 2)):.4g} dB" in text


def without_suffix(save):
    """NumPy adds a suffix to a name, but not to an open file."""

    def write(path):
        with open(path, "wb") as file:
            save(file, H)

    return write


WRITERS = {
    "npy": without_suffix(np.save),
    "npz": without_suffix(np.savez),
    "deflated": without_suffix(np.savez_compressed),
    "v5": lambda path: save_v5(path, {"H": MATLAB_H}),
    "v7": lambda path: save_v7(path, {"run": {"H": MATLAB_H}}),
    "v73": lambda path: save_v73(path, {"H": MATLAB_H}),
    "hdf5": lambda path: save_hdf5(path, {"H": H}),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_truncated_file_is_an_error(kind):
    WRITERS[kind]("whole")
    assert_reads_as("whole", H)
    whole = Path("whole").read_bytes()
    for size in {
        0,
        3,
        9,
        100,
        128,
        136,
        *np.linspace(200, len(whole) - 1, 12, dtype=int),
        len(whole) - 8,
    }:
        Path("cut").write_bytes(whole[:size])
        assert "cut: " in refusal("rate", channel="cut")


@pytest.mark.parametrize("kind", ["npz", "deflated", "v7"])
def test_a_flipped_bit_is_caught_by_the_checksum(kind):
    WRITERS[kind]("h")
    damaged = bytearray(Path("h").read_bytes())
    damaged[len(damaged) // 2] ^= 4
    Path("h").write_bytes(damaged)
    assert "damaged" in refusal("rate", channel="h")


def refusal_within_1_gb(name):
    # AddressSanitizer reserves far more address space than that.
    cap = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))}
    return refusal("rate", channel=name, process=None if SANITIZED else cap)


def npy_header(shape):
    text = f"{{'descr': '<c16', 'fortran_order': False, 'shape': {shape}}}\n".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(text)) + text


def test_a_header_that_claims_too_much_is_refused():
    for shape in ((10**9, 8, 8), (2**62, 2**62), (10**30,)):
        Path("h.npy").write_bytes(npy_header(shape) + bytes(1024))
        assert "truncated" in refusal_within_1_gb("h.npy")
    with zipfile.ZipFile("h.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("H.npy", npy_header((10**9, 8, 8)) + bytes(1024))
        archive.writestr("G.npy", npy_header((8, 8)) + bytes(1024))
    assert "truncated" in refusal_within_1_gb("h.npz")
    save_v5("h.mat", {"H": MATLAB_H})
    lie = (
        Path("h.mat")
        .read_bytes()
        .replace(struct.pack("<3i", 3, 4, 5), struct.pack("<3i", 3, 4, 10**8))
    )
    Path("h.mat").write_bytes(lie)
    assert "does not hold the data" in refusal_within_1_gb("h.mat")
    save_v73("v73.mat", {})
    for path, mode, chunks in (
        ("a.h5", "w", None),
        ("b.h5", "w", (1, 8, 8)),
        ("v73.mat", "a", (1, 8, 8)),
    ):
        with h5py.File(path, mode) as file:
            dataset = file.create_dataset("H", (10**8, 8, 8), "f8", chunks=chunks)
            if chunks:
                dataset[0] = 1
        assert "claims more data" in refusal_within_1_gb(path)


def test_a_size_past_the_limits_is_refused_before_it_is_unpacked():
    with (
        zipfile.ZipFile("h.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("H.npy", "w") as member,
    ):
        member.write(npy_header((8000, 8000)))
        for _ in range(1000):
            member.write(bytes(16 * 64000))
    assert "8000 users, over the limit of 1024" in refusal_within_1_gb("h.npz")


def test_object_arrays_and_missing_files_are_refused():
    np.save("h.npy", np.array([H[0], None], object))
    assert "object array" in refusal("rate", channel="h.npy")
    assert "No such file" in refusal("rate", channel="absent.mat:H")
    assert "directory" in refusal("rate", channel=".")
