"""What is wrong with a recording."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np

from eegops.common.errors import some
from eegops.datasets.recording import Recording, content_hash

PLAUSIBLE_UV = (0.5, 2000.0)
FLAT_UV = 1e-3
_RAIL_SHARE = 0.02
_SMALLEST_RANGE_UV = 50


def typical_amplitude(data: np.ndarray) -> float:
    """The median over the live channels of their standard deviation."""
    spread = np.nan_to_num(
        np.ma.masked_invalid(data).std(axis=1).filled(0) if not np.isfinite(data).all() else data.std(axis=1)
    )
    return float(np.median(spread[spread > 0])) if (spread > 0).any() else 0.0


def find_problems(recording: Recording) -> list[str]:
    """Flat, saturated, repeated or incomplete channels and implausible units, in words."""
    data, names = recording.data, np.array(recording.channels)
    broken = ~np.isfinite(data).all(axis=1)
    amplitude = typical_amplitude(data)
    low, high = np.fmin.reduce(data, axis=1), np.fmax.reduce(data, axis=1)
    flat = high - low < FLAT_UV * min(1.0, amplitude or 1.0)
    still = data[:, 1:] == data[:, :-1]
    railed = (still & ((data[:, 1:] == low[:, None]) | (data[:, 1:] == high[:, None]))).sum(axis=1)
    # A quiet channel on a coarse converter also repeats values and meets its own extremes, but not for long.
    stretch = max(2, min(data.shape[1], round(recording.sfreq / 4)))
    stretches = data[:, : data.shape[1] // stretch * stretch].reshape(len(data), -1, stretch)
    mostly_flat = ~flat & ((np.ptp(stretches, axis=2) == 0).mean(axis=1) > 0.5)
    saturated = (
        ~flat & ~mostly_flat & (high - low > _SMALLEST_RANGE_UV) & (railed > max(8, _RAIL_SHARE * data.shape[1]))
    )
    found = {"flat": flat, "mostly flat": mostly_flat, "saturated": saturated, "NaN or infinite samples in": broken}
    problems = [f"{what} channel {some(names[mask], 64)}" for what, mask in found.items() if mask.any()]
    twins = defaultdict(list)
    for name, samples in zip(names[~flat], data[~flat], strict=True):
        twins[content_hash(samples)].append(name)
    problems += [f"duplicate channels {some(same)}" for same in twins.values() if len(same) > 1]
    if amplitude and not PLAUSIBLE_UV[0] <= amplitude <= PLAUSIBLE_UV[1]:
        problems.append(
            f"odd units: a typical channel's SD is {amplitude:.3g} µV, where EEG has 5 to 100; "
            "set `reader.unit` or `reader.scale`"
        )
    return problems


def describe(recording: Recording) -> dict[str, Any]:
    """What `eegops inspect` shows."""
    finite = recording.data[np.isfinite(recording.data)]
    return {
        "channels": recording.channels,
        "sfreq": recording.sfreq,
        "n_times": recording.data.shape[1],
        "events": dict(sorted(Counter(event.code for event in recording.events).items())),
        "std_uv": float(finite.std()) if finite.size else 0.0,
        "warnings": recording.warnings + find_problems(recording),
    }
