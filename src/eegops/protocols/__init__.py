"""Splits and the leakage audit; both read only the table of rows."""
