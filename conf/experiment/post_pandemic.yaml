# @package _global_
# A plain refit, against excluding the shock years and against an overlay at three half-lives.
years:
  last: latest

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      weighting: none,exclude_pandemic,overlay_fast,overlay,overlay_slow
