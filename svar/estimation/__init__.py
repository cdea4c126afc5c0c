"""From a labelled panel to its VAR: trends, least squares and responses."""
