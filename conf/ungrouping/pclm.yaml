name: pclm
smoothing: null
