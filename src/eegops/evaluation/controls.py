"""Controls that say what a score is worth. All their scores are balanced accuracies."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eegops.common import recall
from eegops.common.store import Store
from eegops.datasets.channels import NEAR_EYES
from eegops.evaluation.metrics.balanced_accuracy import balanced_accuracy
from eegops.evaluation.probes import Split, forest_score, probe_features, ridge_scores
from eegops.evaluation.significance import p_value, permutation_p, permuted_labels
from eegops.protocols.provenance import codes, labels_belong_to_subjects, shares_samples
from eegops.protocols.spec import Protocol
from eegops.results.audits import Control

MAX_ROWS = 10_000
PROBE_PERMUTATIONS = 199
EFFECT = 0.1  # how far above chance a nuisance must score to matter
EYES_SHARE = 0.75  # of the margin over chance
_TIME_BINS = 6


def control(name: str, warning: bool, text: str, **values: float) -> Control:
    """The result of a control."""
    return Control(name=name, warning=bool(warning), text=text, values={k: float(v) for k, v in values.items()})


def permutation_control(predictions: pd.DataFrame, refitted: Sequence[float] = ()) -> Control:
    """The score against permuted labels: with the predictions held fixed or, given its scores, retrained."""
    score = balanced_accuracy(predictions)
    p = p_value(score, refitted) if refitted else permutation_p(predictions)
    level = "between subjects" if labels_belong_to_subjects(predictions) else "between each subject's trials"
    how = f"retraining {len(refitted)} times" if refitted else "its predictions held fixed"
    verdict = "so it is above chance" if p <= 0.05 else "so it cannot be told from chance"
    text = f"The experiment scores {score:.1%}. With labels permuted {level} ({how}), p = {p:.3f}, {verdict}."
    return control("Permuted labels", p > 0.05, text, score=score, p=p)


def time_control(trials: pd.DataFrame) -> Control:
    """Whether a trial's place in its recording, or the trial before it, gives away its class."""
    name = "Class and time"
    recordings = codes(trials["recording"])
    if trials.groupby("recording")["label"].nunique().max() < 2:
        return control(name, False, "Each recording has one class, so time within it cannot matter.")
    middle = trials["onset"] + trials["duration"] / 2
    place = (
        middle / (trials["onset"] + trials["duration"] + 1e-6).groupby(recordings).transform("max") * _TIME_BINS
    ).to_numpy(int)
    labelings = [codes(trials["label"]), *permuted_labels(trials, PROBE_PERMUTATIONS)]
    n_classes, follows = labelings[0].max() + 1, np.flatnonzero(recordings[1:] == recordings[:-1])

    def by_place(labels: np.ndarray) -> float:
        counts = np.zeros((recordings.max() + 1, _TIME_BINS, n_classes))
        np.add.at(counts, (recordings, place, labels), 1 / np.bincount(labels)[labels])
        others = counts.sum(axis=0) - counts
        return recall.balanced_accuracy(labels, others[recordings, place].argmax(axis=1))

    def by_neighbour(labels: np.ndarray) -> float:
        return recall.balanced_accuracy(labels[follows + 1], labels[follows])

    found = {}
    for guess in (by_place, by_neighbour):
        score, *null = map(guess, labelings)
        found[guess.__name__] = score, p_value(score, null) <= 0.01 and score > 1 / n_classes + EFFECT
    confounded = any(flagged for _, flagged in found.values())
    text = (
        f"Without any EEG, a trial's place in its recording gives {found['by_place'][0]:.1%} and "
        f"the class of the trial "
        f"before it {found['by_neighbour'][0]:.1%} (chance {1 / n_classes:.1%}). "
    ) + (
        "Class is confounded with time: drift or fatigue can pass for the class."
        if confounded
        else "Class does not follow time."
    )
    return control(name, confounded, text, **{key: score for key, (score, _) in found.items()})


@dataclass
class Probes:
    """The controls that fit quick models on the uncleaned ``epochs``, under a run's protocol."""

    epochs: Store
    protocol: Protocol
    seed: int
    held_out: np.ndarray | None = None

    def __post_init__(self) -> None:
        self._kept = np.arange(0, len(self.epochs.rows), -(-len(self.epochs.rows) // MAX_ROWS))
        self._rows = self.epochs.rows.iloc[self._kept]
        self._labels = codes(self._rows["label"])
        self._chance = 1 / (self._labels.max() + 1)

    def _splits(self, protocol: Protocol) -> list[Split]:
        held = None if self.held_out is None else self.held_out[self._kept]
        folds = protocol.model_copy(update={"run_folds": None}).split(self._rows, self.seed, held).folds()
        return [(np.concatenate(fold.members[0]), fold.test) for fold in folds]

    @cached_property
    def _own(self) -> list[Split]:
        return self._splits(self.protocol)

    @cached_property
    def _shuffled(self) -> list[Split]:
        return self._splits(Protocol(kind="shuffled", per_subject=self.protocol.model_a_subject))

    @cached_property
    def _features(self) -> dict[str, np.ndarray]:
        return probe_features(self.epochs, self._kept, list(range(len(self.epochs.signals.channels))))

    def identity(self) -> Control:
        """How much of a score knowing the subject can give."""
        name, subjects = "Subject identity", codes(self._rows["subject"])
        if not labels_belong_to_subjects(self._rows):
            guesses = []
            for train, test in self._own:
                counts = np.zeros((subjects.max() + 1, self._labels.max() + 1))
                np.add.at(counts, (subjects[train], self._labels[train]), 1)
                guesses.append(counts.argmax(axis=1)[subjects[test]])
            truth = self._labels[np.concatenate([test for _, test in self._own])]
            score = recall.balanced_accuracy(truth, np.concatenate(guesses))
            text = f"Naming each subject's commonest training class gives {score:.1%} (chance {self._chance:.1%})."
            return control(name, score > self._chance + EFFECT, text, own_protocol=score)
        dealt = np.array(list(permuted_labels(self._rows, 20)))
        features = self._features.get("covariances", self._features["band powers"])
        shuffled, own = (ridge_scores(features, dealt, splits).mean() for splits in (self._shuffled, self._own))
        leaks = own > self._chance + EFFECT
        text = (
            f"Labels belong to subjects. With labels dealt to subjects at random, a linear model "
            f"still scores {shuffled:.1%} "
            f"when trials are shuffled, and {own:.1%} under this protocol (chance {self._chance:.1%}). "
        ) + (
            "Recognising the person explains this protocol's score."
            if leaks
            else "Identity does not explain this score."
        )
        return control(name, leaks, text, shuffled=shuffled, own_protocol=own)

    def overlap(self) -> Control:
        """What shuffling windows would add, where they overlap or come from the same trials."""
        name, rows = "Overlapping windows", self._rows
        everything = np.arange(len(rows))
        if rows["trial"].is_unique and not shares_samples(rows, everything[::2], everything[1::2]).any():
            return control(name, False, "No two examples share samples or a trial.")
        shuffled, own = (
            forest_score(self._features["band powers"], self._labels, s) for s in (self._shuffled, self._own)
        )
        leaks = not self.protocol.splitter.keeps_trials_whole
        text = (
            f"Examples overlap or share trials. Extra trees score {shuffled:.1%} with windows "
            f"shuffled, and {own:.1%} under "
            f"this protocol (chance {self._chance:.1%}). "
        ) + ("This protocol shuffles them." if leaks else "This protocol keeps them apart.")
        return control(name, leaks, text, shuffled=shuffled, own_protocol=own)

    def eyes(self, experiment_score: float) -> Control:
        """The score from the channels near the eyes alone."""
        name, channels = "Channels near the eyes", self.epochs.signals.channels
        near = [i for i, channel in enumerate(channels) if channel in NEAR_EYES]
        if not 0 < len(near) < len(channels):
            return control(
                name, False, f"{'All' if near else 'None'} of the experiment's channels are next to the eyes."
            )
        labelings = np.array([self._labels, *permuted_labels(self._rows, PROBE_PERMUTATIONS)])
        alone = {
            view: ridge_scores(x, labelings, self._own)
            for view, x in probe_features(self.epochs, self._kept, near).items()
        }
        view = max(alone, key=lambda key: alone[key][0])
        score, *null = np.max(list(alone.values()), axis=0)  # the null gets the same choice of view
        whole = max(ridge_scores(x, labelings[:1], self._own)[0] for x in self._features.values())
        p, margin = p_value(score, null), max(whole, experiment_score) - self._chance
        suspect = p <= 0.05 and score - self._chance >= max(EYES_SHARE * margin, EFFECT / 2)
        text = (
            f"A linear model of the {view} at {', '.join(channels[i] for i in near)} alone scores "
            f"{score:.1%} (p = {p:.3f}); "
            f"with all channels it reaches {whole:.1%}, and the experiment {experiment_score:.1%} "
            f"(chance {self._chance:.1%}). "
        ) + (
            "Eye movements may account for much of the score." if suspect else "The eyes do not account for the score."
        )
        return control(name, suspect, text, eyes_alone=score, all_channels=whole, p=p)
