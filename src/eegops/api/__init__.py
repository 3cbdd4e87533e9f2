"""The Python interface to whole projects: adding epochs, `evaluate` and its result, and folds for scikit-learn."""
