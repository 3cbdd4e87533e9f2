"""What every representation offers."""

from collections.abc import Callable, Iterator
from typing import ClassVar

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError
from eegops.common.settings import Settings
from eegops.common.store import SOURCE_SEPARATOR, Signals, render
from eegops.datasets.recording import content_hash

_BLOCK_VALUES = 500_000


class Representation(Settings):
    """Settings, and a function from epochs to a network's input. Nothing in it is fitted."""

    reads_band_tables: ClassVar[bool] = False
    kind: str = ""

    def transform(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """(n, channels, samples) in µV to (n, ...) in float32, before any rendering."""
        raise NotImplementedError

    def basis(self, signals: Signals) -> np.ndarray | None:
        """For scalp images: the (channels, height, width) image of a unit value at each channel."""
        return None

    def trials_per_example(self) -> int:
        """Above 1, ``transform`` gets (n, trials, channels, samples)."""
        return 1

    def examples_per_epoch(self, signals: Signals) -> int:
        """Above 1, ``transform`` returns that many consecutive examples for each input."""
        return 1

    def __call__(self, epochs: np.ndarray, signals: Signals) -> np.ndarray:
        """The network's input."""
        return render(self.transform(epochs, signals), self.basis(signals))

    def below_nyquist(self, hz: float, signals: Signals) -> None:
        """Refuse a frequency that the sampling rate cannot hold."""
        if hz > signals.sfreq / 2:
            raise EegopsError(
                f"representation {self.kind}: {hz:g} Hz is above half the sampling rate of {signals.sfreq:g} Hz. "
                "Lower the frequency, or raise `epochs.sfreq`."
            )


def _groups(rows: pd.DataFrame, size: int) -> tuple[pd.DataFrame, np.ndarray]:
    """Consecutive trials of one recording and label, ``size`` at a time."""
    members = [
        indices[start : start + size]
        for indices in rows.groupby(["recording", "label"], observed=True, sort=False).indices.values()
        for start in range(0, len(indices) - size + 1, size)
    ]
    if not members:
        raise EegopsError(f"No recording has {size} trials of one class. Lower the representation's `group`.")
    groups = np.array(sorted(members, key=lambda group: group[0]))
    ends = (rows["onset"] + rows["duration"]).to_numpy()[groups[:, -1]]
    first = rows.iloc[groups[:, 0]]
    return first.assign(
        duration=ends - first["onset"].to_numpy(),
        sources=[SOURCE_SEPARATOR.join(trials) for trials in rows["trial"].to_numpy(object)[groups]],
    ), groups


def represent(
    representation: Representation, read: Callable[[np.ndarray], np.ndarray], rows: pd.DataFrame, signals: Signals
) -> Iterator[tuple[np.ndarray, pd.DataFrame]]:
    """Transform the epochs of ``rows`` block by block. Yields unrendered values and their rows."""
    if signals.bands and not representation.reads_band_tables:
        raise EegopsError(f"representation {representation.kind} needs waveforms. With a band table use band-power.")
    size, copies = representation.trials_per_example(), representation.examples_per_epoch(signals)
    rows, members = _groups(rows, size) if size > 1 else (rows, np.arange(len(rows)))
    step = max(1, _BLOCK_VALUES // (size * len(signals.channels) * signals.planes * signals.n_times))
    for start in range(0, len(rows), step):
        block = members[start : start + step]
        epochs = read(block.ravel())
        values = representation.transform(epochs.reshape(*block.shape, *epochs.shape[1:]), signals)
        made = rows.iloc[np.repeat(np.arange(start, start + len(block)), copies)]
        if size > 1 or copies > 1:
            made = made.assign(content=[content_hash(example) for example in values])
        yield values, made
