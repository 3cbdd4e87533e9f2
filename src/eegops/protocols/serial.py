"""The protocol `serial`."""

import numpy as np

from eegops.protocols.splitter import Splitter


class Serial(Splitter):
    """A subject's model trains on their first trials of each class, and is tested on the rest."""

    always_per_subject = True
    has_folds = False

    def _first_trials(self, pool: np.ndarray) -> np.ndarray:
        """The rows of the first trials of each class."""
        chosen = []
        for label in np.unique(self._label[pool]):
            trials = np.unique(self._trial[pool][self._label[pool] == label])
            wanted = self.protocol.train_trials
            size = wanted if wanted and wanted < len(trials) else round(self.protocol.train_share * len(trials))
            chosen.append(trials[: min(size, len(trials) - 1)])
        return self._rows_of(pool, chosen)

    def tests(self, pool: np.ndarray) -> list[np.ndarray]:
        """The later trials."""
        return [np.setdiff1d(pool, self._first_trials(pool))]


PROTOCOL = Serial
