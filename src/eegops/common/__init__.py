"""Errors, files, text, settings and workers: what every other package builds on."""
