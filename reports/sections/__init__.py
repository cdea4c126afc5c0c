"""The report's parts. Each builds document blocks from results, and words them from the numbers."""
