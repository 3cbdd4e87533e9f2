"""The analytic Morlet wavelet transform, as a matrix product on short epochs and by FFT on long ones."""

from functools import lru_cache

import numpy as np

_MATRIX_MAX_SAMPLES = 400


def _wavelets(lags: np.ndarray, sfreq: float, freqs: tuple[float, ...], cycles: float) -> np.ndarray:
    """(freqs, lags): zero-mean wavelets, cut at 5 SD and scaled so that a sine keeps its amplitude."""
    hz, seconds = np.array(freqs)[:, None], lags / sfreq
    width = cycles / (2 * np.pi * hz)
    bell = np.exp(-((seconds / width) ** 2) / 2) * (np.abs(seconds) < 5 * width)
    carrier = np.exp(2j * np.pi * hz * seconds) - np.exp(-(cycles**2) / 2)
    return bell * carrier * (2 / (np.sqrt(2 * np.pi) * width * sfreq))


@lru_cache(maxsize=4)
def _matrix(n_times: int, sfreq: float, freqs: tuple[float, ...], cycles: float) -> np.ndarray:
    """(samples, freqs x samples x 2): the product's columns are complex numbers as NumPy stores them."""
    taps = _wavelets(np.arange(1 - n_times, n_times), sfreq, freqs, cycles).astype(np.complex64)
    lag = np.arange(n_times) - np.arange(n_times)[:, None] + n_times - 1
    return np.ascontiguousarray(taps[:, lag].swapaxes(0, 1)).reshape(n_times, -1).view(np.float32)


@lru_cache(maxsize=4)
def _spectra(n_times: int, sfreq: float, freqs: tuple[float, ...], cycles: float) -> np.ndarray:
    from scipy import fft

    reach = min(n_times - 1, int(5 * cycles / (2 * np.pi * min(freqs)) * sfreq))
    lags = np.arange(-reach, reach + 1)
    taps = np.zeros((len(freqs), fft.next_fast_len(n_times + reach, real=True)), complex)
    taps[:, lags] = _wavelets(lags, sfreq, freqs, cycles)
    return fft.fft(taps).astype(np.complex64)


def morlet(data: np.ndarray, sfreq: float, freqs: tuple[float, ...], cycles: float) -> np.ndarray:
    """(..., samples) to complex64 (..., freqs, samples), with zeros beyond the edges."""
    n_times = data.shape[-1]
    flat = data.reshape(-1, n_times).astype(np.float32, copy=False)
    if n_times <= _MATRIX_MAX_SAMPLES:
        result = (flat @ _matrix(n_times, sfreq, freqs, cycles)).view(np.complex64)
        return result.reshape(*data.shape[:-1], len(freqs), n_times)
    from scipy import fft

    spectra = _spectra(n_times, sfreq, freqs, cycles)
    result = fft.ifft(fft.fft(flat, spectra.shape[1])[:, None] * spectra, overwrite_x=True)
    return result.reshape(*data.shape[:-1], *spectra.shape)[..., :n_times]
