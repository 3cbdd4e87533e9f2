"""Call the code of eegops 0.1.0, which its versions carry, as today's is called."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eegops.common.errors import EegopsError
from eegops.evaluation.predictions import decide, pool
from eegops.registry.isolation import Isolated

if TYPE_CHECKING:
    from eegops.registry.predictor.inputs import Options


def is_first_release(code: Isolated) -> bool:
    """Its predictor was one file."""
    return (code.places["eegops"] / "eegops" / "registry" / "predictor.py").exists()


def _refuse(interpolate: bool) -> None:
    if interpolate:
        raise EegopsError("eegops 0.1.0 could not interpolate a missing channel.")


class FirstPredictor:
    """The methods of ``Predictor`` that ``Model`` uses."""

    def __init__(self, code: Isolated, folder: Path) -> None:
        self._code, self._pyfunc = code, code.load("eegops.registry.pyfunc")
        self._served = self._pyfunc.Served(folder)
        self._model = self._served.predictor
        self.predict_array = self._model.predict_array

    def predict(self, paths: Any, *, interpolate: bool, **options: Any) -> pd.DataFrame:
        """Label files."""
        _refuse(interpolate)
        return self._model.predict(paths, **options)

    def predict_loaded(self, source: Any, options: "Options", per_subject: bool) -> pd.DataFrame:
        """It had no such method."""
        raise EegopsError("eegops 0.1.0 labelled only files.")

    def request_body(self, path: Path, options: "Options") -> dict[str, Any]:
        """What to post to the served model."""
        _refuse(options.interpolate)
        return self._pyfunc.request_body(
            self._model, path, options.subject, options.events, options.step, options.reader
        )

    def serve(self, table: pd.DataFrame, params: dict[str, Any]) -> pd.DataFrame:
        """Answer a request."""
        return self._served.predict(table, params)

    def label_trials(self, folder: Path, files: list[str], trials: pd.DataFrame) -> pd.DataFrame:
        """One decision for each of these surveyed trials."""
        model = self._model
        if model.dataset.reader.format == "bands":
            read_bands = self._code.load("eegops.datasets.readers.bands").read_bands
            tables = [read_bands(folder / name, model.dataset.labels.name or "label") for name in files]
            answers = pd.concat([model.label_table(table, None) for table in tables if table]).drop(columns="onset")
            answers = trials.merge(answers, on=["recording", "subject"])
        else:
            answers = pd.concat(
                model.label_trials(model.read(folder / str(name)), own, str(name), own["subject"].iloc[0])
                for name, own in trials.groupby("recording", observed=True)
            )
        return decide(pool(answers, ["trial"])).set_index("trial", drop=False).rename_axis(None)
