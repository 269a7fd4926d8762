name: denuit_goderniaux
first_age: 75
