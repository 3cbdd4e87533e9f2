"""A packaged model as an MLflow pyfunc. It loads through this module, so nothing is pickled."""

import re
import warnings
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from eegops.common.errors import EegopsError
from eegops.common.files import read_json
from eegops.common.tables import Table
from eegops.datasets.channels import locate
from eegops.datasets.readers import TABLE_SUFFIXES
from eegops.datasets.readers.bands import band_table, read_bands
from eegops.registry.card import MODEL_FORMAT_VERSION

if TYPE_CHECKING:
    from eegops.registry.predictor import Predictor


def input_columns(signals: dict[str, Any]) -> list[str]:
    """A column a channel, with a row a sample; for a band-table model, a column a channel and band."""
    return [f"{c}_{band}" for c in signals["channels"] for band in signals["bands"]] or list(signals["channels"])


class Served:
    """What MLflow calls."""

    def __init__(self, folder: Path) -> None:
        from eegops.registry.predictor import Predictor

        self.predictor = Predictor(folder)

    def predict(self, model_input: pd.DataFrame, params: dict[str, Any] | None = None) -> pd.DataFrame:
        """`onset, predicted, p_<class>...` for one recording in µV."""
        from mlflow import MlflowException

        model, given = self.predictor, params or {}
        subject = given.get("subject") or None
        try:
            if model.signals.bands:
                bands = band_table(Table(Path("input"), model_input, ""))
                assert bands is not None  # the signature requires its columns
                answer = model.answer(model.label_table(bands, subject))
            else:
                data, rate = model_input.to_numpy().T, given.get("sfreq") or model.sfreq
                options = {key: given.get(key) for key in ("onsets", "durations", "codes")}
                answer = model.predict_array(
                    data, rate, list(model_input.columns), step=given.get("step") or None, subject=subject, **options
                )
        except EegopsError as error:
            raise MlflowException.invalid_parameter_value(str(error)) from None
        return answer.drop(columns="recording")


def _load_pyfunc(data_path: str) -> Served:
    return Served(Path(data_path))


def request_body(
    model: "Predictor",
    path: Path,
    subject: str | None,
    codes: list[str] | None,
    step: float | None,
    reader: dict[str, Any],
) -> dict[str, Any]:
    """What to post to /invocations for the answer that `eegops predict` gives on this file."""
    params: dict[str, Any] = {"subject": subject or model.subject_of(path) or ""}
    if model.signals.bands:
        table = read_bands(path) if path.name.lower().endswith(TABLE_SUFFIXES) else None
        if table is None:
            raise EegopsError(f"{path}: this model is served on band tables. Give one, or use `eegops predict`.")
        values = table.select(model.channels, model.signals.bands).reshape(len(table.values), -1)
    else:
        recording = model.read(path, reader)
        values = recording.data[locate(model.channels, recording.channels, path)].T
        events = [] if step else model.events_of(recording, path, codes)
        params |= {"sfreq": float(recording.sfreq), "step": float(step or 0)}
        params |= {
            "onsets": [e.onset for e in events],
            "durations": [e.duration for e in events],
            "codes": [e.code for e in events],
        }
    return {
        "dataframe_split": {"columns": input_columns(model.package["signals"]), "data": values.tolist()},
        "params": params,
    }


def _requirements() -> list[str]:
    """Our dependencies as installed. eegops itself travels with the model, as code."""
    names = [re.split(r"[^\w.-]", line)[0] for line in metadata.requires("eegops") or () if "extra ==" not in line]
    return [f"{name}=={metadata.version(name).split('+')[0]}" for name in names if name not in ("dvc", "optuna")]


def save_pyfunc(package: Path, target: Path, own_code: list[Path]) -> None:
    """Write an MLflow model around a folder of results/models."""
    import mlflow.pyfunc
    from mlflow.models import ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema

    model = read_json(package / "model.json", MODEL_FORMAT_VERSION)
    signals, classes = model["signals"], model["record"]["classes"]
    signature = ModelSignature(
        inputs=Schema([ColSpec("double", name) for name in input_columns(signals)]),
        outputs=Schema(
            [
                ColSpec("double", "onset"),
                ColSpec("string", "predicted"),
                *(ColSpec("float", f"p_{name}") for name in classes),
            ]
        ),
        params=ParamSchema(
            [
                ParamSpec("sfreq", "double", float(signals["sfreq"])),
                ParamSpec("onsets", "double", [], (-1,)),
                ParamSpec("durations", "double", [], (-1,)),
                ParamSpec("codes", "string", [], (-1,)),
                ParamSpec("step", "double", 0.0),
                ParamSpec("subject", "string", ""),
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
            "channels": signals["channels"],
            "sfreq": signals["sfreq"],
            "simulated": model["record"]["simulated"],
        },
    )
