"""Closures: forces of mortality above the last fitted age."""
