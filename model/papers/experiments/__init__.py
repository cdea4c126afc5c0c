"""What a study does beyond its fit: other specifications, variants and simulated data."""
