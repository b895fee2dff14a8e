name: splittable
title: Capacity scaling and arc cost scaling with free solvers
time_limit: 60
experiments:
  c37-cbc:
    title: Splittable flow, the 37 C instances, OR-Tools/CBC
    instances: [paper-C]
    methods: [capacity-scaling, arc-cost-scaling]
    published: [CSMP, FSM01, FSM10, G250H]
  sample-highs:
    title: Splittable flow, every third of the 35 C instances that are not tight,
      HiGHS
    instances: [paper-C]
    exclude: [tight]
    every: 3
    solver: highs
    methods: [capacity-scaling, arc-cost-scaling]
    published: [CSMP, FSM01]
