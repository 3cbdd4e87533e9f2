"""A paper's transform and the leak-free folds in plain scikit-learn, without a project."""

from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from eegops import Folds
from eegops.transforms import Spectrum
from simulated import imagery_epochs

epochs = imagery_epochs()
X, y, subjects = epochs.get_data(units="uV"), epochs.events[:, 2], epochs.metadata["subject"].to_numpy()

pipeline = make_pipeline(Spectrum(epochs.info["sfreq"], flatten=True), StandardScaler(), LogisticRegression(C=0.1))
grid = {"spectrum__method": ["autocorrelation", "burg"], "spectrum__count": [8, 15]}
search = GridSearchCV(pipeline, grid, cv=Folds("cross-subject", 3))

# The search's own best score is optimistic, so it is tested on subjects that it has not seen.
scores = cross_val_score(search, X, y, groups=subjects, cv=Folds("cross-subject", 4), params={"groups": subjects})
print(f"Simulated data, across subjects: {scores.mean():.1%} ({scores.min():.1%} to {scores.max():.1%}); chance 50%")
