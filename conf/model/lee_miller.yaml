name: lee_miller
