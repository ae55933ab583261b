"""Plots, and the slider widgets built on them."""
