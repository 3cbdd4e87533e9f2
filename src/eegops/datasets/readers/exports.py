"""CSV and TSV exports: wide (a column a channel) and long (a row a channel and sample)."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from eegops.common.errors import EegopsError
from eegops.common.tables import TABLE_SUFFIXES, Table, key, read_table
from eegops.datasets.channels import is_other_sensor, is_site, standard_name
from eegops.datasets.readers.format import Format
from eegops.datasets.recording import Event, Recording, runs_of
from eegops.datasets.spec import Reader

EMOTIV = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
_TIME = ("timestamps", "timestamp", "time", "times", "time s", "time ms", "seconds", "t")
_MARKER = re.compile(r"^(marker\d*|markers|markervalue(int)?|markerchannel|trigger|stim|events?|eventid)$")
_LABEL = re.compile(r"^(class|label\w?|target|condition|state|eyedetection)$")
_NUMBERED = re.compile(r"^(exgchannel|eegchannel|channel|chan|ch|eeg|e)\d+$")
_COUNTER = re.compile(r"^(index|sample|sampleindex|samplenum|counter|unnamed\d+|trial|epoch|subject)$")
_STATED_RATE = re.compile(r"(?i)sampl(?:e|ing)[ _]*(?:rate)?\s*[:=]\s*(?:eeg_)?(\d+(?:\.\d+)?)")
_USUAL_RATES = (100, 125, 128, 160, 200, 220, 250, 256, 300, 400, 500, 512, 1000, 1024, 2000, 2048, 5000)


def _seconds(table: Table, column: str) -> np.ndarray:
    try:
        return table.numbers(column) / (1000 if key(column).endswith("ms") else 1)
    except EegopsError:
        clock = pd.to_datetime(table.frame[column], errors="coerce", format="mixed", utc=True)
        if clock.isna().any():
            raise
        return (clock - clock.iloc[0]).dt.total_seconds().to_numpy()


def _rate(table: Table, reader: Reader, times: np.ndarray | None, names: list[str], notes: list[str]) -> float:
    stated = _STATED_RATE.search(table.preamble)
    rate = reader.sfreq or (float(stated[1]) if stated else None)
    if times is not None:
        times = times[np.isfinite(times)]
    if times is not None and len(times) > 1 and times[-1] > times[0]:
        # Wireless headsets stamp packets unevenly, even backwards: the slope over long spans still holds.
        span = max(1, min(256, len(times) // 4))
        step = float(np.median(times[span:] - times[:-span])) / span
        if rate is None and step > 0:
            for measured in (1 / step, 1000 / step):  # seconds, or milliseconds
                usual = min(_USUAL_RATES, key=lambda candidate: abs(candidate - measured))
                if abs(usual - measured) < 0.01 * usual:
                    rate = float(usual)
                    break
            else:
                rate = round(1 / step, 2) if 20 <= 1 / step <= 50_000 else None
        gaps = int((np.diff(times) > max(50 * step, 0.25)).sum())
        if gaps and step > 0:
            notes.append(f"{gaps} gaps in the time column; samples are taken as evenly spaced")
        if (np.diff(times) < 0).any():
            notes.append("timestamps step back; samples are taken in file order")
    if rate is None and set(map(standard_name, names)) == set(EMOTIV):
        notes.append("no sampling rate in the file; 128 Hz assumed, as on an Emotiv EPOC (set it with `sfreq`)")
        rate = 128.0
    if rate is None:
        raise EegopsError(f"{table.path}: no sampling rate or usable time column. Set `reader.sfreq`, or --sfreq.")
    return rate


def _times(table: Table, reader: Reader) -> np.ndarray | None:
    column = table.find(*_TIME)
    return _seconds(table, column) if column and not reader.sfreq else None


def _events(table: Table, rows: np.ndarray | slice, sfreq: float, label_column: str | None) -> list[Event]:
    named = table.find(label_column) if label_column else None
    return [
        event
        for column in table.frame.columns
        if column == named or _MARKER.match(key(column)) or _LABEL.match(key(column))
        for event in runs_of(
            table.texts(column)[rows], sfreq, column, ("", "0") if _MARKER.match(key(column)) else ("",)
        )
    ]


def _read_wide(table: Table, reader: Reader, label_column: str | None) -> Recording:
    notes: list[str] = []
    if set(EMOTIV) - set(map(standard_name, table.frame.columns)) == {"P7"} and (stray := table.find("P")):
        table.frame = table.frame.rename(columns={stray: "P7"})
        notes.append("the column 'P' was read as P7, the one Emotiv channel that is missing")
    columns = list(table.frame.columns)
    asked = {key(name) for name in (*reader.rename, *(reader.channels or ()))}
    names = [c for c in columns if is_site(c) or _NUMBERED.match(key(c)) or key(c) in asked]
    if not names:
        other = {key(name) for name in (*_TIME, label_column or "")}
        names = [
            c
            for c in columns
            if key(c) not in other and not is_other_sensor(c)
            if not any(pattern.match(key(c)) for pattern in (_MARKER, _LABEL, _COUNTER))
        ]
    if not names:
        raise EegopsError(f"{table.path}: no column looks like EEG. Name them in `reader.channels`.")
    data = np.array([table.numbers(name) for name in names])
    # Muse apps put blinks and connection notes in rows of their own.
    rows = np.flatnonzero(~np.isnan(data).all(axis=0)) if table.find("elements") else slice(None)
    times = _times(table, reader)
    sfreq = _rate(table, reader, None if times is None else times[rows], names, notes)
    return Recording(data[:, rows], sfreq, names, _events(table, rows, sfreq, label_column), notes)


def _read_long(table: Table, channel: str, value: str, reader: Reader, label_column: str | None) -> Recording:
    names, times = table.texts(channel), _times(table, reader)
    sample, trial = (
        table.find("sample num", "sample", "sample index", *_TIME),
        table.find("trial number", "trial", "epoch"),
    )
    long = pd.DataFrame({"channel": names, "value": table.numbers(value), "row": np.arange(len(names))})
    long["trial"] = pd.factorize(table.texts(trial))[0] if trial else 0
    long["sample"] = _seconds(table, sample) if sample else long.groupby(["trial", "channel"]).cumcount()
    twice = long.duplicated(["trial", "sample", "channel"]).to_numpy()
    if twice.any():
        raise EegopsError(
            f"{table.path}, line {table.frame.index[twice.argmax()]}: a second value for one channel and sample. "
            "Keep one recording a file."
        )
    wide = long.pivot(index=["trial", "sample"], columns="channel", values="value")[pd.unique(names)]
    rows = long.groupby(["trial", "sample"])["row"].first().to_numpy()
    lengths = wide.groupby("trial").size()
    notes: list[str] = []
    sfreq = _rate(table, reader, None if times is None else times[rows[: lengths.iloc[0]]], list(wide.columns), notes)
    recording = Recording(
        wide.to_numpy().T, sfreq, list(wide.columns), _events(table, rows, sfreq, label_column), notes
    )
    if len(lengths) > 1:
        if lengths.nunique() > 1:
            raise EegopsError(f"{table.path}: its trials differ in length. Keep one trial a file.")
        recording.epoch_length = int(lengths.iloc[0])
        seconds = recording.epoch_length / sfreq
        recording.events = [
            event._replace(onset=event.onset + i * seconds, duration=min(event.duration, seconds))
            for event in recording.events
            for i in range(max(1, round(event.duration / seconds)))
        ]
    return recording


def read_export(path: Path, reader: Reader, label_column: str | None) -> Recording:
    """Read a table of samples, in the file's own unit."""
    table = read_table(path)
    channel = table.find("sensor position", "channel name", "electrode", "sensor", "channel")
    value = table.find("sensor value", "value", "amplitude", "voltage", "uv")
    if channel and value:
        return _read_long(table, channel, value, reader, label_column)
    return _read_wide(table, reader, label_column)


READER = Format(read_export, TABLE_SUFFIXES, unit="unstated")
