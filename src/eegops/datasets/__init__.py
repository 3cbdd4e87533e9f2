"""Readers, downloads, the simulator and epoching."""
