# The demo: three small instances from our own generator. It needs no network.
name: demo
title: The demo study
time_limit: 8
experiments:
  demo:
    title: Splittable flow on three small generated networks
    instances:
      - instances/demo/own_random_10.dow
      - instances/demo/own_random_15_tight.dow
      - instances/demo/own_map_12.dow
    methods: [capacity-scaling, arc-cost-scaling, mip]
