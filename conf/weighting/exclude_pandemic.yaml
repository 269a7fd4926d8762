# The two years in which COVID-19 struck hardest.
defaults: [exclude, _self_]

years: [2020, 2021]
