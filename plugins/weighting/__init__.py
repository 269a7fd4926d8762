"""Weighting: how far is each year trusted?"""
