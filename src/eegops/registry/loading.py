"""Find a model by its URI."""

import atexit
import re
import shutil
from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from eegops.common.environment import find_project
from eegops.common.errors import EegopsError, suggest
from eegops.common.plugins import use_own_code
from eegops.config.configuration import own_code_folder
from eegops.registry.tracking import open_store, tracking_uri
from eegops.registry.versions import CHAMPION, aliased, registered
from eegops.results import models

if TYPE_CHECKING:
    from eegops.registry.predictor import Predictor

_URI = re.compile(r"(?:models:/)?([\w.-]+)(?:@([\w-]+)|/(\d+|latest))?")


def find_version(client: Any, uri: str) -> Any:
    """The version behind `models:/NAME@ALIAS` or `models:/NAME/NUMBER`. A bare name means its champion."""
    parsed = _URI.fullmatch(uri)
    if not parsed:
        raise EegopsError(f"'{uri}' is not a model. Write models:/NAME@champion, models:/NAME/3, or a model's folder.")
    name, alias, number = parsed.groups()
    aliases = registered(client, name).aliases
    if number:
        versions = {str(v.version): v for v in client.search_model_versions(f"name = '{name}'")}
        number = max(versions, key=int, default="") if number == "latest" else number
        if number not in versions:
            raise EegopsError(f"{name} has no version {number}. Choose from: {', '.join(sorted(versions, key=int))}.")
        return client.get_model_version(name, number)
    version = aliased(client, name, alias or CHAMPION)
    if version is None:
        raise EegopsError(f"{name} has no alias '{alias or CHAMPION}'. {suggest(alias or CHAMPION, aliases)}")
    return version


def _package_in(folder: Path) -> Path:
    found = [path.parent for pattern in (models.FILE, f"data/*/{models.FILE}") for path in folder.glob(pattern)]
    if not found:
        raise EegopsError(f"{folder} holds no eegops model. Give a folder of results/models, or a models:/ URI.")
    return found[0]


def version_folder(version: Any) -> Path:
    """A version's package on this machine."""
    if urlsplit(version.source).scheme == "file":
        return _package_in(Path(url2pathname(urlsplit(version.source).path)))
    import mlflow

    folder = mkdtemp(prefix="eegops-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return _package_in(
        Path(
            mlflow.artifacts.download_artifacts(f"{version.source}/data", dst_path=folder, tracking_uri=tracking_uri())
        ).parent
    )


def package_folder(uri: str | Path) -> Path:
    """The package behind a URI or a folder."""
    if not str(uri).startswith("models:") and Path(uri).is_dir():
        return _package_in(Path(uri))
    with open_store() as client:
        return version_folder(find_version(client, str(uri)))


def load_model(uri: str | Path) -> "Predictor":
    """Load `models:/NAME@ALIAS`, `models:/NAME/NUMBER` or a model's folder, to label recordings with.

    The registry is MLFLOW_TRACKING_URI, or that of the project around the working directory.
    """
    folder = package_folder(uri)
    from eegops.registry.predictor import open_predictor

    if root := find_project():
        use_own_code(own_code_folder(root))
    return open_predictor(folder)
