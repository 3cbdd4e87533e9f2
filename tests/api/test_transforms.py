"""The transforms in scikit-learn. test_references.py checks their numbers."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks

from eegops import Folds, Signals, transforms
from eegops.representations import build_representation
from simulated import CHANNELS, imagery_epochs

CASES = [
    (transforms.ScalpImages(128, CHANNELS, size=8), {"kind": "scalp-images", "size": 8}, (3, 8, 8)),
    (transforms.Ssfi(128, CHANNELS, size=8), {"kind": "ssfi", "size": 8}, (6, 8, 8)),
    (transforms.WaveletImages(128, scales=5), {"kind": "cwt-images", "scales": 5}, (5, 24, 84)),
    (transforms.Spectrum(128, method="burg"), {"kind": "spectrum", "method": "burg"}, (8, 15)),
    (
        transforms.Itpc(128, count=3, sweep=0.5),
        {"kind": "itpc", "count": 3, "sweep": 0.5, "channels": "planes"},
        (8, 3, 64),
    ),
]


@pytest.mark.parametrize("transformer", [transforms.Atar(), transforms.Spectrum(128, flatten=True)], ids=repr)
@pytest.mark.filterwarnings("ignore")
def test_all_of_scikit_learns_checks_where_its_tiny_tables_can_be_signals(transformer):
    estimator_checks.check_estimator(transformer)


@pytest.mark.parametrize(("transformer", "settings", "shape"), CASES)
def test_a_transformer_is_its_representation_on_arrays_and_on_epochs(transformer, settings, shape):
    for check in (
        "get_params_invariance",
        "set_params",
        "no_attributes_set_in_init",
        "parameters_default_constructible",
        "estimator_repr",
        "transformers_unfitted",
        "mixin_order",
    ):
        getattr(estimator_checks, f"check_{check}")(type(transformer).__name__, transformer)
    epochs = imagery_epochs(1, 6)
    values = epochs.get_data(units="uV")
    fitted = pickle.loads(pickle.dumps(clone(transformer).fit(values)))
    made = fitted.transform(values)
    expected = build_representation(settings)(values.astype(np.float32), Signals(tuple(CHANNELS), 128, 256))
    assert made.shape == (6, *shape)
    np.testing.assert_array_equal(made.ravel(), expected.ravel())
    np.testing.assert_allclose(fitted.transform(values[[4, 1]]), made[[4, 1]], atol=1e-4)
    bare = clone(transformer).set_params(sfreq=None, flatten=True)
    np.testing.assert_allclose(bare.fit_transform(epochs), made.reshape(6, -1), atol=1e-4)
    for wrong, message in (
        (lambda: clone(bare).fit(values), "needs `sfreq`"),
        (lambda: fitted.transform(values[:, :3]), "expecting 8"),
        (lambda: bare.transform(epochs.resample(100)), "another rate"),
    ):
        with pytest.raises(ValueError, match=message):
            wrong()


def test_epochs_go_through_a_pipeline_and_the_folds_as_they_are():
    epochs = imagery_epochs(4, 20)
    pipeline = make_pipeline(transforms.Spectrum(flatten=True), LogisticRegression())
    assert cross_val_score(pipeline, epochs, epochs.events[:, 2], cv=Folds(n_splits=2)).mean() > 0.6
    cleaned = transforms.Atar().fit_transform(epochs)
    assert cleaned.shape == (80, 8, 256) and 1 < cleaned.std() < epochs.get_data(units="uV").std()
