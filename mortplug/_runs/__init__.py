"""Run folders, sweeps and comparisons."""
