"""A dataset of MOABB, within sessions. This one is MOABB's own noise; `PhysionetMI(subjects=[1, 2, 3])` downloads."""

from moabb.datasets.fake import FakeDataset
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from sklearn.pipeline import make_pipeline

import eegops

dataset = FakeDataset(["left_hand", "right_hand", "feet"], n_subjects=3, n_sessions=2, n_runs=2, n_events=24, seed=0)

result = eegops.evaluate(
    dataset,
    labels=["left_hand", "right_hand"],
    models={"mdm": make_pipeline(Covariances("oas"), MDM())},
    protocol={"kind": "within-session", "folds": 3},
    settings={"cleaning": {"highpass": 8, "lowpass": 32, "order": 4}},
)
print(result)
