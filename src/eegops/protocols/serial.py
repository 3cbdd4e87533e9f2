"""The protocol `serial`."""

import numpy as np

from eegops.protocols.provenance import first_rows
from eegops.protocols.splitter import Splitter


class Serial(Splitter):
    """A subject's model trains on their first trials of each class, and is tested on the rest."""

    always_per_subject = True
    has_folds = False

    def _first_trials(self, pool: np.ndarray) -> np.ndarray:
        """The rows of the first trials of each class."""
        chosen, units = [], self._units(pool)
        one_a_trial = first_rows(self._trial[pool])
        for label in np.unique(self._class[pool]):
            own, sizes = np.unique(units[one_a_trial][self._class[pool][one_a_trial] == label], return_counts=True)
            wanted = self.protocol.train_trials
            size = wanted if wanted and wanted < sizes.sum() else round(self.protocol.train_share * sizes.sum())
            chosen.append(own[: min(max(1, int((sizes.cumsum() <= size).sum())), len(own) - 1)])
        return self._rows_of(pool, chosen)

    def tests(self, pool: np.ndarray) -> list[np.ndarray]:
        """The later trials."""
        return [np.setdiff1d(pool, self._first_trials(pool))]


PROTOCOL = Serial
