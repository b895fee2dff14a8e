# The demo: three small instances from our own generator. It needs no network.
# Work limits the runs, not time, so that a busy machine gives the same table as an idle one.
name: demo
title: The demo study
iterations: 20
time_limit: 600
solver: highs
experiments:
  demo:
    title: Splittable flow on three small generated networks
    instances:
      - instances/demo/own_random_10.dow
      - instances/demo/own_random_15_tight.dow
      - instances/demo/own_map_12.dow
    methods: [auto, capacity-scaling, arc-cost-scaling]
