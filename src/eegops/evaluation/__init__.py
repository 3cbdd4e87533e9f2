"""Metrics, intervals, controls, explanations, figures and the report."""
