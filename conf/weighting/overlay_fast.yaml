# The half-life of the Dutch table AG2022.
defaults: [overlay, _self_]

half_life: 1
