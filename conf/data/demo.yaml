# @package _global_
defaults:
  - override /pool: demo

country: ARCADIA
data:
  name: demo
  seed: 1
  last_year: 2020
