"""Runs: their folds, fits, scores and intervals; the choice among them; controls and interpretation."""
