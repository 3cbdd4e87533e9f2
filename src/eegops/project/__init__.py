"""What the commands do to a project as a whole: make it, add recordings to it, and run its pipeline."""
