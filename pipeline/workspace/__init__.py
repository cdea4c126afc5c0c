"""The output folder, and the running of stages in it."""
