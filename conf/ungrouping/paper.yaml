name: paper
forecast_from: {}
share_at_90: {M: 0.2, F: 0.145}
