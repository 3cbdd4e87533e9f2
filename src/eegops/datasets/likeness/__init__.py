"""What the signals say about who and what stands twice in a dataset."""
