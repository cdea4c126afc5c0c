"""The first-order solution, and what follows from it."""
