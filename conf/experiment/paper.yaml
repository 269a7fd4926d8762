# @package _global_
# The ten scenarios of Robben, Antonio and Devriendt: two models, five weights on 2020.
years:
  last: 2020

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      model: li_lee,lee_miller
      weighting.weight: 0,0.25,0.5,0.75,1
