"""The simulations of the papers, run again beside their printed results."""
