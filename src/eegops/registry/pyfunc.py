"""A packaged model as an MLflow pyfunc. It loads through this module, so nothing is pickled.

Every registered version names this module and ``_load_pyfunc``, MLflow's documented hook: neither may move.
"""

import re
import warnings
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eegops.common.errors import EegopsError
from eegops.results.models import read_package

if TYPE_CHECKING:
    from eegops.registry.predictor import Predictor
    from eegops.registry.predictor.inputs import Options


class Served:
    """What MLflow calls."""

    def __init__(self, folder: Path) -> None:
        from eegops.registry.predictor import open_predictor

        self.predictor = open_predictor(folder)

    def predict(self, model_input: pd.DataFrame, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """`onset, predicted, p_<class>...` for one recording in µV."""
        from mlflow import MlflowException

        try:
            return self.predictor.serve(model_input, params or {}).drop(columns="recording")
        except EegopsError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None


def _load_pyfunc(data_path: str) -> Served:
    return Served(Path(data_path))


def request_body(model: "Predictor", path: Path, options: "Options") -> dict[str, Any]:
    """What to post to /invocations for the answer that `eegops predict` gives on this file."""
    values, params = model.request(path, options)
    return {"dataframe_split": {"columns": model.signals.columns, "data": values.tolist()}, "params": params}


def _requirements() -> list[str]:
    """Our dependencies as installed. eegops itself travels with the model, as code."""
    names = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("eegops") or () if "extra ==" not in line]
    return [f"{name}=={metadata.version(name).split('+')[0]}" for name in names if name not in ("dvc", "optuna")]


def save_pyfunc(package: Path, target: Path, own_code: list[Path]) -> None:
    """Write an MLflow model around a folder of results/models."""
    import mlflow.pyfunc
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

    model = read_package(package)
    signals, classes = model.signals, model.record.classes
    signature = ModelSignature(
        inputs=Schema([ColSpec("double", name) for name in signals.columns]),
        outputs=Schema(
            [
                ColSpec("double", "onset"),
                ColSpec("string", "predicted"),
                *(ColSpec("float", f"p_{name}") for name in classes),
            ]
        ),
        params=ParamSchema(
            [
                ParamSpec("sfreq", "double", float(signals.sfreq)),
                ParamSpec("onsets", "double", [], (-1,)),
                ParamSpec("durations", "double", [], (-1,)),
                ParamSpec("codes", "string", [], (-1,)),
                ParamSpec("step", "double", 0.0),
                ParamSpec("subject", "string", ""),
                ParamSpec("segment_rows", "long", [], (-1,)),
                ParamSpec("segment_onsets", "double", [], (-1,)),
                ParamSpec("epoched", "boolean", False),
                ParamSpec("bad_spans", "double", [], (-1,)),
                ParamSpec("bad_channels", "string", [], (-1,)),
                ParamSpec("missing_channels", "string", [], (-1,)),
            ]
        ),
    )
    # An input example would put a piece of someone's recording into the model.
    warnings.filterwarnings("ignore", ".*An input example was not provided")
    mlflow.pyfunc.save_model(
        str(target),
        loader_module=__name__,
        data_path=str(package),
        code_paths=[str(path) for path in (Path(__file__).parents[1], *own_code)],
        signature=signature,
        pip_requirements=_requirements(),
        metadata={
            "classes": classes,
            "channels": list(signals.channels),
            "sfreq": signals.sfreq,
            "simulated": model.record.simulated,
        },
    )
