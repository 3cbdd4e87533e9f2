"""What a challenger must show, on held-out trials, to become the champion."""

from pathlib import Path

import pandas as pd

from eegops.common.errors import EegopsError
from eegops.config.schema import Promotion
from eegops.evaluation import significance
from eegops.evaluation.metrics.balanced_accuracy import balanced_accuracy
from eegops.registry.predictor import Predictor
from eegops.results.epochs import read_survey
from eegops.results.raw import raw_folder


def unseen_trials(trials: pd.DataFrame, challenger: Predictor, champion: Predictor) -> pd.DataFrame:
    """The challenger's held-out trials that neither model trained or validated on, and that both can label."""
    keep = trials[challenger.package.unit].isin(challenger.package.held_out)
    for package in (challenger.package, champion.package):
        keep &= ~trials[package.unit].isin(package.seen)
        if package.subjects:
            keep &= trials["subject"].isin(package.subjects)
    return trials[keep]


def judge(
    challenger: Predictor, champion: Predictor, root: Path, rule: Promotion
) -> tuple[bool, str, dict[str, float]]:
    """Whether the challenger should replace the champion, the reason, and the scores behind it."""
    new, old = challenger.package.record, champion.package.record
    if new.leaky:
        return False, "the challenger's split is leaky", {}
    if new.simulated and not old.simulated:
        return False, "a model of simulated data never replaces one of real data", {}
    folder, survey = raw_folder(root, new.dataset), read_survey(root, new.dataset)
    trials = unseen_trials(survey.trials, challenger, champion)
    if trials["label"].nunique() < 2:
        return False, "the hold-out that neither model has seen has fewer than two classes", {}
    ours = challenger.label_trials(folder, survey.files, trials)
    try:
        theirs = champion.label_trials(folder, survey.files, trials)
    except EegopsError as error:
        return False, f"the champion cannot label the hold-out, so nothing compares them ({error})", {}
    both = ours.index.intersection(theirs.index)
    if ours.loc[both, "label"].nunique() < 2:
        return False, "the two models share too few held-out trials", {}
    ours, theirs = ours.loc[both], theirs.loc[both]
    scores = {
        "challenger": balanced_accuracy(ours),
        "champion": balanced_accuracy(theirs),
        "chance": 1 / ours["label"].nunique(),
        "p_chance": significance.permutation_p(ours),
        "lead_share": significance.lead_share(ours, theirs),
        "n_trials": len(ours),
        "n_subjects": ours["subject"].nunique(),
    }
    gain = scores["challenger"] - scores["champion"]
    if scores["p_chance"] > rule.alpha:
        return (False, f"the challenger is not above chance (p = {scores['p_chance']:.3f}, over {rule.alpha})", scores)
    if old.simulated and not new.simulated:
        return True, "it is above chance on real data, and the champion is of simulated data", scores
    if gain < rule.min_gain or gain <= 0:
        return False, f"its gain in balanced accuracy, {gain:+.1%}, is under {rule.min_gain:.1%}", scores
    lead = f"it gains {gain:+.1%} and leads in {scores['lead_share']:.0%} of bootstrap draws"
    if scores["lead_share"] < rule.confidence:
        return False, f"{lead}, under {rule.confidence:.0%}", scores
    return True, f"it is leak-free and above chance; {lead}", scores
