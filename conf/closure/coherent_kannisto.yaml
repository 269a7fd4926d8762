name: coherent_kannisto
span: 11
