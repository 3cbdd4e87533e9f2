"""Versions of a registered model, and its aliases."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eegops.common.errors import EegopsError, suggest
from eegops.registry.logging import KEY
from eegops.registry.pyfunc import save_pyfunc
from eegops.results.models import CARD, read_card, read_package

CHAMPION, CHALLENGER = "champion", "challenger"
STALE_LOCK_SECONDS = 20


def registered(client: Any, name: str) -> Any:
    """The registered model of that name."""
    from mlflow import MlflowException

    try:
        return client.get_registered_model(name)
    except MlflowException as error:
        if error.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
    names = [model.name for model in client.search_registered_models(max_results=1000)]
    fix = suggest(name, names) if names else "`make repro` registers models, or restores them from results/."
    raise EegopsError(f"No model '{name}' is registered. {fix}")


def aliased(client: Any, name: str, alias: str) -> Any:
    """The version that has this alias, or None."""
    number = registered(client, name).aliases.get(alias)
    return client.get_model_version(name, number) if number else None


def _created(client: Any, name: str) -> bool:
    from mlflow import MlflowException

    try:
        client.create_registered_model(name)
    except MlflowException as error:
        if error.error_code != "RESOURCE_ALREADY_EXISTS":
            raise
        return False
    return True


@contextmanager
def alias_lock(client: Any, name: str) -> Iterator[None]:
    """Keep others from moving this model's aliases, on any machine.

    MLflow has no compare-and-swap, but the names of registered models are unique: an empty one is the lock.
    It is held for a few calls, so one that stays unchanged for long was left by a killed process.
    """
    from mlflow import MlflowException

    lock, holder, since = f"{name}.lock", None, time.monotonic()
    while not _created(client, lock):
        with suppress(MlflowException):
            made = client.get_registered_model(lock).creation_timestamp
            if made != holder:
                holder, since = made, time.monotonic()
            elif time.monotonic() - since > STALE_LOCK_SECONDS:
                client.delete_registered_model(lock)
        time.sleep(0.1)
    try:
        yield
    finally:
        client.delete_registered_model(lock)


def register_version(client: Any, package: Path, key: str, run_id: str, own_code: list[Path]) -> tuple[str, str]:
    """Register a package as the challenger, unless it is a version already. Returns the version and its alias."""
    model = read_package(package)
    name, record = model.name, model.record
    if record.leaky:
        raise EegopsError(f"{package}: its run is leaky, so it cannot be registered. Use a clean protocol.")
    _created(client, name)
    same = client.search_model_versions(f"name = '{name}' AND tags.`{KEY}` = '{key}'")
    if same:
        number = str(same[0].version)
    else:
        with TemporaryDirectory(prefix="eegops-") as folder:
            save_pyfunc(package, Path(folder) / "model", own_code)
            # Two packages of one run, after an edit of the dataset's file, must not overwrite each other.
            place = "model" if not client.search_model_versions(f"run_id = '{run_id}'") else f"model-{key}"
            client.log_artifacts(run_id, str(Path(folder) / "model"), place)
        client.log_artifact(run_id, str(package / CARD))
        tags = {
            KEY: key,
            "simulated": str(record.simulated).lower(),
            "experiment": record.experiment,
            "audit": record.audit,
        }
        if model.verdict:
            tags |= {"verdict": model.verdict.name, "verdict.reason": model.verdict.reason[:4000]}
        source = f"{client.get_run(run_id).info.artifact_uri}/{place}"
        card = read_card(package)
        number = str(client.create_model_version(name, source, run_id, tags, description=card[:5000]).version)
    with alias_lock(client, name):
        champion = aliased(client, name, CHAMPION)
        if champion is None:
            client.set_model_version_tag(name, number, "decision", "first")
            client.set_model_version_tag(
                name, number, "decision.reason", "the first leak-free version; there was no champion"
            )
        alias = CHAMPION if champion is None or str(champion.version) == number else CHALLENGER
        client.set_registered_model_alias(name, alias, number)
        if alias == CHAMPION and aliased(client, name, CHALLENGER):
            client.delete_registered_model_alias(name, CHALLENGER)
    return number, alias
