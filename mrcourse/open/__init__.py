"""Estimators for populations with births, deaths and movement."""
