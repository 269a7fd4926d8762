# The pool of IA|BE 2020: European countries with a GDP per head above the average in 2018.
countries: [AUT, BEL, CHE, DEUTNP, DNK, FIN, FRATNP, GBR_NP, IRL, ISL, LUX, NLD, NOR, SWE]
