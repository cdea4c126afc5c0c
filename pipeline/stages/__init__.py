"""One module per stage, each with `run(job) -> Outcome`: load, call, hand back."""
