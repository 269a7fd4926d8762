name: coale_kisker
closing_age: 110
closing_force: {M: 1.0, F: 0.8}
