"""Turn params and recipes into one file a stage, holding just the settings and code hashes it uses.

dvc.yaml makes each stage depend on its own file, so a new learning rate reaches `train` and nothing before.
"""

from functools import cache
from pathlib import Path
from typing import Any

from eegops.common.environment import say
from eegops.common.errors import EegopsError
from eegops.common.files import digest, file_hash, read_json, write_json
from eegops.config.recipes import Project
from eegops.config.schema import Experiment, Job, Limits, Patch
from eegops.protocols.spec import Protocol
from eegops.representations import build_representation

FORMAT_VERSION = 1
_PACKAGE = Path(__file__).parents[1]
_CODE = {
    "fetch": ("datasets/fetch.py", "datasets/archives.py", "stages/fetch.py"),
    "simulate": ("datasets/simulate.py", "datasets/writers.py", "datasets/channels.py"),
    "epoch": (
        "datasets",
        "common/store.py",
        "common/tables.py",
        "common/text.py",
        "representations/cleaning.py",
        "representations/atar.py",
        "stages/epoch.py",
    ),
    "represent": ("representations", "training/augment.py", "stages/represent.py"),
    "fit": ("training", "models/__init__.py", "models/layers.py", "stages/fits.py"),
    "score": (
        "protocols",
        "evaluation/metrics.py",
        "evaluation/figures.py",
        "evaluation/inside.py",
        "stages/train.py",
        "stages/runs.py",
        "stages/folds.py",
        "stages/release.py",
        "registry/card.py",
    ),
    "audit": ("evaluation/controls.py", "evaluation/probes.py", "evaluation/reliance.py", "stages/audit.py"),
    "register": ("registry", "stages/register.py"),
    "report": ("evaluation", "stages/report.py"),
}


@cache
def code_hash(*parts: str) -> str:
    """A hash of these files and folders of the package."""
    paths = [_PACKAGE / part for part in parts]
    files = [file for path in paths for file in (sorted(path.rglob("*")) if path.is_dir() else [path])]
    return digest([file_hash(file) for file in files if file.suffix in (".py", ".html")])


def _network_code(kind: str) -> str:
    """The files of a network's class and of its parents."""
    import inspect

    from eegops.models import network_class

    classes = [c for c in network_class(kind).__mro__ if c.__module__.split(".")[0] not in ("torch", "builtins")]
    return digest([file_hash(Path(inspect.getfile(c))) for c in classes])


def read_plan(root: Path, stage: str) -> dict[str, Any]:
    """A stage's part of the plan."""
    return read_json(root / "data" / "plan" / f"{stage}.json", FORMAT_VERSION)


def _apply_limits(
    experiment: Experiment, protocols: dict[str, Protocol], limits: Limits
) -> tuple[Experiment, dict[str, Protocol], list[str]]:
    training, cuts, changes = experiment.training, [], {}
    if limits.epochs and limits.epochs < training.epochs:
        changes["epochs"] = limits.epochs
        cuts.append(f"at most {limits.epochs} of {training.epochs} epochs")
    if limits.steps and limits.steps < (training.steps or limits.steps + 1):
        changes["steps"] = limits.steps
        cuts.append(f"at most {limits.steps} minibatches an epoch")
    for name, protocol in protocols.items():
        has_folds = protocol.kind not in ("serial", "inter-subject", "holdout")
        if limits.folds and has_folds and limits.folds < (protocol.run_folds or protocol.folds):
            protocols = protocols | {name: protocol.model_copy(update={"run_folds": limits.folds})}
            cuts.append(f"{limits.folds} of {protocol.run_folds or protocol.folds} folds of {name}")
    if limits.subjects:
        cuts.append(f"at most {limits.subjects} subjects")
    return experiment.model_copy(update={"training": training.model_copy(update=changes)}), protocols, cuts


class Plan:
    """The datasets, epochs, tensors and jobs that the params select."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.epochs: dict[str, Patch] = {}
        self.tensors: dict[str, Patch] = {}

    def _tensor(self, epochs: str, representation: Patch, augment: Patch | None) -> str:
        spec: Patch = {"epochs": epochs, "representation": representation, "augment": augment}
        spec["seed"] = self.project.params.seed if augment else None
        name = f"{self.epochs[epochs]['dataset']}.{representation['kind']}.{digest(spec)[:6]}"
        self.tensors[name] = spec
        return name

    def job(self, study: str, name: str, dataset: str, patch: Patch | None = None) -> Job:
        """Check an experiment, apply the budget, and note the epochs and tensors that it needs."""
        from eegops.models import check_network

        project, params = self.project, self.project.params
        where, simulated = project.where(study, name), project.dataset(dataset).simulate is not None
        experiment = project.experiment(study, name, dataset, patch)
        representation = build_representation(experiment.representation, f"{where}: representation").plain()
        network = check_network(experiment.network, f"{where}: network")
        experiment = experiment.model_copy(update={"representation": representation, "network": network})
        budget = params.budget if params.budget != "auto" else "quick" if simulated else "standard"
        limits = {str(key): value for key, value in experiment.budgets.items()}.get(budget, Limits())
        experiment, protocols, cuts = _apply_limits(
            experiment, project.protocols(study, name, experiment, dataset), limits
        )
        cut = {"dataset": dataset, "cut": experiment.epochs.plain(), "cleaning": experiment.cleaning.plain()}
        epochs = f"{dataset}.{digest(cut)[:6]}"
        self.epochs[epochs] = cut
        tensors = {"": self._tensor(epochs, representation, None)}
        for protocol in (key for key, spec in protocols.items() if spec.augment_first):
            if not experiment.training.augment:
                raise EegopsError(f"{where}: the protocol {protocol} augments first. Set `training.augment`.")
            tensors[protocol] = self._tensor(epochs, representation, experiment.training.augment.plain())
        return Job(
            study=study, dataset=dataset, name=name, simulated=simulated, experiment=experiment, protocols=protocols,
            tensors=tensors, epochs=epochs, budget=budget, limits=limits, cuts=cuts,
        )  # fmt: skip

    def _runs_on(self, study: str, name: str, dataset: str) -> bool:
        experiment = self.project.experiment(study, name, dataset)
        if dataset not in (experiment.only or [dataset]):
            return False
        representation = build_representation(
            experiment.representation, f"{self.project.where(study, name)}: representation"
        )
        if self.project.dataset(dataset).reader.format == "bands" and not representation.reads_band_tables:
            say(f"{study}/{name} is left out on {dataset}: it needs waveforms, and that is a band table")
            return False
        return True

    def jobs(self) -> list[Job]:
        """Every selected experiment on every dataset of its study."""
        project = self.project
        for study in project.params.overrides:
            project.recipe(study, "params.yaml: overrides")
        jobs = [
            self.job(study, name, dataset)
            for study in dict.fromkeys(project.params.studies)
            for dataset in project.datasets_of(study)
            for name in project.experiment_names(study)
            if self._runs_on(study, name, dataset)
        ]
        if not jobs:
            raise EegopsError(
                f"params.yaml: these studies have no dataset for `data: {project.params.data}`. "
                "Add recordings with `eegops add FOLDER`, or change `data`."
            )
        return jobs


def stage_plans(plan: Plan, jobs: list[Job]) -> dict[str, Patch]:
    """What each stage has to know about these jobs."""
    project, params = plan.project, plan.project.params
    datasets = {job.dataset: project.dataset(job.dataset).plain() for job in jobs}
    code = {stage: code_hash(*parts) for stage, parts in _CODE.items()}
    sources = {
        name: {key: spec[key] for key in ("download", "simulate", "folder")}
        | {"codes": list(spec["labels"]["classes"]) if spec["simulate"] else None}
        | {"code": code["simulate" if spec["simulate"] else "fetch"]}
        for name, spec in datasets.items()
    }
    unread = ("description", "credit", "studies", "per_subject")
    reading = {
        name: {key: value for key, value in spec.items() if key not in unread} for name, spec in datasets.items()
    }
    return {
        "fetch": {"sources": sources},
        "epoch": {"code": code["epoch"], "datasets": reading, "epochs": plan.epochs},
        "represent": {"code": code["represent"], "max_tensor_mb": params.max_tensor_mb, "tensors": plan.tensors},
        "train": {
            "code": {"fit": code["fit"], "score": code["score"]},
            "networks": {
                kind: _network_code(kind) for kind in sorted({job.experiment.network["kind"] for job in jobs})
            },
            "seed": params.seed,
            "split_seed": params.split_seed,
            "threads": params.compute.threads,
            "hardware": params.hardware.plain(),
            "datasets": datasets,
            "jobs": [job.plain() for job in jobs],
        },
        "audit": {"code": code["audit"]},
        "register": {"code": code["register"]},
        "report": {
            "code": code["report"],
            "studies": {job.study: project.recipe(job.study).model_dump(include={"paper", "reported"}) for job in jobs},
            "datasets": {
                name: {key: spec[key] for key in ("description", "credit")} for name, spec in datasets.items()
            },
        },
    }


def write_plan(root: Path) -> list[Job]:
    """Check all settings and write data/plan/."""
    plan = Plan(Project(root))
    jobs = plan.jobs()
    for stage, content in stage_plans(plan, jobs).items():
        write_json(root / "data" / "plan" / f"{stage}.json", {"version": FORMAT_VERSION, **content})
    return jobs
