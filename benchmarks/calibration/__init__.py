"""The size and power of every test."""
