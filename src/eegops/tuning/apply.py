"""`eegops apply-best`."""

from pathlib import Path

import optuna

from eegops.common.errors import EegopsError
from eegops.common.settings import nest
from eegops.config.configuration import Configuration
from eegops.config.editing import editing_params, section
from eegops.protocols.spec import HOLDOUT
from eegops.results.searches import NOTE, SearchName, SearchNote
from eegops.tuning.storage import is_own_search, open_storage


def apply_best(root: Path, study_name: str | None, experiment: str | None, dataset: str | None) -> str:
    """Add the latest matching search's best values as `<experiment>-tuned`, and put both on the hold-out."""
    wanted = (study_name, dataset, experiment)
    searches = [
        summary
        for summary in optuna.get_all_study_summaries(open_storage())
        if is_own_search(summary.user_attrs) and summary.best_trial
        if all(name in (None, part) for name, part in zip(wanted, summary.study_name.split("."), strict=False))
    ]
    if not searches:
        raise EegopsError("No finished search matches. Run `make tune` first.")
    notes = [SearchNote(**summary.user_attrs[NOTE]) for summary in searches]
    latest, _ = max(zip(searches, notes, strict=True), key=lambda pair: (pair[1].project is not None, pair[1].used))
    study, on, base, _ = SearchName(*latest.study_name.split("."))
    assert latest.best_trial is not None
    values = {
        key: float(f"{value:.4g}") if isinstance(value, float) else value
        for key, value in latest.best_trial.params.items()
    }
    configuration, name = Configuration(root), f"{base}-tuned"
    protocols = configuration.experiment(study, base, on).protocols
    earlier = configuration.params.overrides.get(study, {}).get(name, {})
    own = {"extends": base, "tuned": True, "protocols": [HOLDOUT], "only": sorted({*earlier.get("only", ()), on})}
    with editing_params(root) as params:
        section(params, "overrides", study, base, "datasets", on)["protocols"] = list(
            dict.fromkeys([*protocols, HOLDOUT])
        )
        section(params, "overrides", study, name).update(own)
        section(params, "overrides", study, name, "datasets")[on] = nest(values)
    return f"{study}/{name}"
