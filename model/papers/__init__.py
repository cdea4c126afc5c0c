"""The five source papers' printed results, recomputed."""
