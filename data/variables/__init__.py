"""From a panel's columns to the checked variables of a sample."""
