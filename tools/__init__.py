"""Scripts for those who work on eegops."""
