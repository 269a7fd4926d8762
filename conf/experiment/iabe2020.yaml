# @package _global_
# The calibration of the Belgian standard IA|BE 2020. It needs data=folder.
defaults:
  - override /pool: europe14
  - override /weighting: none

country: BEL
years:
  last: 2019
  pool_last: 2018
