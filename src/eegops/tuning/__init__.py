"""Searches with Optuna. A search reads no row of the hold-out, where its result is then tested."""
