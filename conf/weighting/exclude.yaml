name: exclude
years: [2020, 2021]
