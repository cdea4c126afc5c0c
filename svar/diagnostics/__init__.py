"""Checks of a VAR: its lags, its pooling, its bias and what its shock explains."""
