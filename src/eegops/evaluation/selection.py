"""Choose the experiment that each registered model is made of."""

from eegops.evaluation.runs import Run
from eegops.results.runs import read_run


def choose(scored: list[Run]) -> dict[str, Run]:
    """For each model name, the clean run with the best `choose_by` score on validation rows outside the hold-out.

    An experiment is judged by its first clean protocol. A decision a subject is another task than a decision
    an example, and the majority class is no model: neither competes.
    """
    best: dict[str, tuple[float, Run]] = {}
    judged = set()
    for run in scored:
        experiment = run.job.experiment
        competes = experiment.decision != "subject" and experiment.network["kind"] != "majority"
        if run.findings or str(run.job) in judged or not competes:
            continue
        judged.add(str(run.job))
        score = read_run(run.root, run.name).metrics.get("selection_score", 0.0)
        if run.model_name not in best or score > best[run.model_name][0]:
            best[run.model_name] = (score, run)
    return {name: run for name, (_, run) in best.items()}
