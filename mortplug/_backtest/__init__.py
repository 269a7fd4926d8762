"""Scoring scenarios on years that they were not fitted on."""
