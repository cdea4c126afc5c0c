"""Seeded draws, the bootstrap and bands."""
