"""Ungrouping: single ages from age buckets."""
