"""Parameters by minimum distance, and inference on them."""
