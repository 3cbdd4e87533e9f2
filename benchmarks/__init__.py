"""Speed and memory, measured beside what a user would otherwise pick. Run with `make bench`."""
