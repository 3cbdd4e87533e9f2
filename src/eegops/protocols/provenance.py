"""Questions about where rows come from, shared by the splits and the audit."""

import numpy as np
import pandas as pd

from eegops.common.store import SOURCE_SEPARATOR

_TOUCHING = 1e-6  # seconds: windows that only meet share no sample


def codes(column: pd.Series) -> np.ndarray:
    """A column as integers, in order of first appearance; -1 where it is empty."""
    return pd.factorize(column)[0]


def labels_belong_to_subjects(rows: pd.DataFrame) -> bool:
    """Whether there are several classes and each subject has just one."""
    per_subject = rows.groupby("subject", observed=True)["label"].nunique()
    return bool(rows["label"].nunique() > 1 and (per_subject <= 1).all())


def shares_samples(rows: pd.DataFrame, these: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For each of ``these`` rows, whether its time span overlaps one of ``others`` in the same recording."""
    onset, duration = rows["onset"].to_numpy(float), rows["duration"].to_numpy(float)
    timed = np.isfinite(onset + duration)
    others = others[timed[others]]
    if not len(others):
        return np.zeros(len(these), bool)
    # Recordings are laid end to end, so that one sorted search serves them all.
    place = codes(rows["recording"]) * (codes(rows["subject"]).max() + 2) + codes(rows["subject"])
    start = pd.factorize(place)[0] * (np.ptp(onset[timed]) + duration[timed].max() + 1) + onset
    order = others[np.argsort(start[others])]
    latest_end = np.maximum.accumulate(start[order] + duration[order])
    before = np.searchsorted(start[order], start[these] + duration[these] - _TOUCHING) - 1
    return timed[these] & (before >= 0) & (latest_end[before] > start[these] + _TOUCHING)


def trials_overlap(rows: pd.DataFrame) -> bool:
    """Whether windows of different trials share samples."""
    spans = rows.assign(end=rows["onset"] + rows["duration"]).dropna(subset="onset")
    spans = spans.groupby(["recording", "trial"], observed=True).agg(start=("onset", "min"), end=("end", "max"))
    spans = spans.sort_values(["recording", "start"])
    earlier_end = spans.groupby("recording", observed=True)["end"].shift()
    return bool((spans["start"] < earlier_end - _TOUCHING).any())


def trials_behind(rows: pd.DataFrame, indices: np.ndarray) -> set[str]:
    """The trials that these rows are, or were made from."""
    trials = set(rows["trial"].iloc[indices].dropna().unique()) if "trial" in rows else set()
    if "sources" in rows:
        for sources in rows["sources"].iloc[indices].dropna().unique():
            trials.update(sources.split(SOURCE_SEPARATOR))
    return trials - {""}
