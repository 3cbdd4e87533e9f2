"""From MNE's epochs to a verdict and a registered model."""

from mne.decoding import CSP
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline

import eegops
from simulated import imagery_epochs

epochs = imagery_epochs()
csp = make_pipeline(CSP(4), LinearDiscriminantAnalysis())

result = eegops.evaluate(epochs, subjects=epochs.metadata["subject"], models={"csp": csp}, simulated=True)
print(result)

new_person = imagery_epochs(n_subjects=1, seed=1)
print(result.model.predict(new_person).head())
