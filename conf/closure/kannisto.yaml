name: kannisto
span: 11
