"""Estimators for populations that neither gain nor lose animals during the study."""
