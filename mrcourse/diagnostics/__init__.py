"""Tests of the conditions that the estimators rest on."""
