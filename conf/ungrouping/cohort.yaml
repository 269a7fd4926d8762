name: cohort
ratio_years: 3
rate_years: 8
match_forecasts: false
