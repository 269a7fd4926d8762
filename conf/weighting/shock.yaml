name: shock
years: [2020]
weight: 1
