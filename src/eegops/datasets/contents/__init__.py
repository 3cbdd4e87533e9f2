"""What a dataset's files hold: waveforms, or tables of band amplitudes. Only this package tells the two apart."""

from pathlib import Path

from eegops.datasets.contents.band_tables import BandTables
from eegops.datasets.contents.base import Contents
from eegops.datasets.contents.waveforms import Waveforms
from eegops.datasets.spec import Dataset


def contents_of(folder: Path, dataset: Dataset) -> Contents:
    """The way to survey and cut a dataset's files."""
    return (Waveforms if dataset.holds_waveforms else BandTables)(folder, dataset)
