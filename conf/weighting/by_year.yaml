name: by_year
weights: {}
