# The paper's pool: europe14 less Ireland, which has no weekly data.
countries: [AUT, BEL, CHE, DEUTNP, DNK, FIN, FRATNP, GBR_NP, ISL, LUX, NLD, NOR, SWE]
