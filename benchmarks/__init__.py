"""Simulations and timings behind the figures in the manual."""
