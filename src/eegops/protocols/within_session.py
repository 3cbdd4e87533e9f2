"""The protocol `within-session`."""

import numpy as np

from eegops.protocols.k_fold import KFold
from eegops.protocols.provenance import codes, first_rows


class WithinSession(KFold):
    """Folds of one session's trials, with a model for each session and fold."""

    per_session = True

    def tests(self, pool: np.ndarray) -> list[np.ndarray]:
        """Where trials are independent, the very folds that MOABB deals with this seed for its `random_state`."""
        from sklearn.model_selection import StratifiedKFold

        trials = codes(self.rows["trial"].iloc[pool])
        labels = codes(self.rows["label"].iloc[pool])[first_rows(trials)]
        units = self._units(pool)[first_rows(trials)]
        if self._overlap or len(set(units)) < len(units) or np.bincount(labels).min() < self.protocol.folds:
            return super().tests(pool)
        folds = StratifiedKFold(self.protocol.folds, shuffle=True, random_state=self.seed).split(labels, labels)
        return [pool[np.isin(trials, test)] for _, test in folds][: self.protocol.run_folds]


PROTOCOL = WithinSession
