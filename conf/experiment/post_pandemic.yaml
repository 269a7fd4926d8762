# @package _global_
# A plain refit, against excluding the shock years and against an overlay at three half-lives.
years:
  last: latest
# Years with a shock in them often make the deviation look explosive.
dynamics:
  max_phi: 0.98

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      weighting: none,exclude_pandemic,overlay_fast,overlay,overlay_slow
