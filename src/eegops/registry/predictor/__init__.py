"""A packaged model at work: from a raw recording to probabilities, through the preprocessing of its training."""

from pathlib import Path

from eegops.registry.predictor.band_tables import BandTablePredictor
from eegops.registry.predictor.recordings import Predictor
from eegops.results.models import read_package

__all__ = ["Predictor", "open_predictor"]


def open_predictor(folder: Path) -> Predictor:
    """The model in a package's folder."""
    package = read_package(folder)
    return (Predictor if package.dataset.holds_waveforms else BandTablePredictor)(folder, package)
