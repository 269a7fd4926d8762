"""From a calibrated model to life tables, life expectancies and annuities."""
