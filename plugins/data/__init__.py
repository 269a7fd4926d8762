"""Data sources: which observations are there?"""
