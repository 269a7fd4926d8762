name: pclm
smoothing: 10
