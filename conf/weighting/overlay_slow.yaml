# An excess that lingers.
defaults: [overlay, _self_]

half_life: 5
