"""Populations with a known truth, and studies of how estimators fare on them."""
