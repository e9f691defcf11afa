"""Gray QAM with the labels of 5G NR, scaled to the modulo interval [-0.5, 0.5)."""

from __future__ import annotations

import operator

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, address, bits_of, numbers, packed
from ._library import call, lib


def modulo(values: ArrayLike) -> Array:
    """z - floor(z + 0.5), part by part, in double precision."""
    given = numbers(values, "the values")
    result = np.array(given, complex if given.dtype.kind == "c" else float, order="C")
    lib.vp_modulo_all(address(result), result.nbytes // 8)
    return result


def _bits_per_symbol(qam: int) -> int:
    if width := lib.vp_qam_bits(min(operator.index(qam), 2048)):
        return int(width)
    raise ValueError(f"there is no {qam}-QAM: the sizes are 4, 16, 64, 256 and 1024")


def qam_map(bits: ArrayLike, qam: int) -> Array:
    """From bits (..., T log2(qam)) to symbols (..., T).

    >>> qam_map([0, 1], 4)
    array([0.25-0.25j])
    """
    data, width = bits_of(bits), _bits_per_symbol(qam)
    length, spare = divmod(data.shape[-1], width)
    if spare:
        fitting = f"{length * width} or {(length + 1) * width}"
        raise ValueError(
            f"{data.shape[-1]} bits do not fill symbols of {width} bits; {fitting} would"
        )
    symbols = np.empty((*data.shape[:-1], length), complex)
    call(lib.vp_qam_map, qam, address(data), symbols.size, address(symbols))
    return symbols


def qam_decide(received: ArrayLike, qam: int) -> Array:
    """The bits (..., T log2(qam)) of the symbols nearest to `received` (..., T), modulo 1."""
    values = packed(numbers(received, "the received symbols", "T"), complex)
    bits = np.empty((*values.shape[:-1], values.shape[-1] * _bits_per_symbol(qam)), np.uint8)
    call(lib.vp_qam_decide, qam, address(values), values.size, address(bits))
    return bits


def deviations(sigma: ArrayLike, rows: tuple[int, ...]) -> Array:
    """A pair for each row, from a number or from an array whose last axis is Re and Im."""
    return packed(np.broadcast_to(numbers(sigma, "sigma"), (*rows, 2)), float)


def qam_demap(received: ArrayLike, qam: int, sigma: ArrayLike) -> Array:
    """LLRs log(p(0) / p(1)) as float32, for `received` (..., T) with wrapped Gaussian noise.

    `sigma` is the deviation of each real stream: a number, or (..., 2) for Re and Im. After
    `Precoder.receive` with noise of power 1, it is `precoder.gain / sqrt(2)`.
    """
    values = packed(numbers(received, "the received symbols", "T"), complex)
    rows, length = values.shape[:-1], values.shape[-1]
    pairs = deviations(sigma, rows)
    llrs = np.empty((*rows, length * _bits_per_symbol(qam)), np.float32)
    for row in np.ndindex(rows):
        call(
            lib.vp_qam_demap,
            qam,
            address(values[row]),
            length,
            address(pairs[row]),
            address(llrs[row]),
        )
    return llrs
