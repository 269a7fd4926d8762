"""Downloading from data providers."""
