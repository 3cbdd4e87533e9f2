"""A pipeline of pyRiemann and EEGNet on the same folds. `selected` is the score of choosing between them."""

from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import eegops
from simulated import imagery_epochs

tangent = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())

result = eegops.evaluate(
    imagery_epochs(),
    models={"tangent": {"network": tangent, "cleaning": {"highpass": 8, "lowpass": 30}}, "eegnet": "baselines/eegnet"},
    protocol={"kind": "cross-subject", "folds": 2},
    simulated=True,
)
print(result)
print(result.predictions.query("experiment == 'tangent'").head())
