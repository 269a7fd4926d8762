"""From observations to deaths and exposures by single age and year."""
