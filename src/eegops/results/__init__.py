"""A typed record for each thing that a stage writes, its format version, and where it lies in a project."""
