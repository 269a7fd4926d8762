name: exclude
years: [2020]
