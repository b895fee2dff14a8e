name: methods
title: The published methods on all three variants, on a sample
time_limit: 60
solver: [highs, cbc]
experiments:
  splittable:
    title: Splittable flow, every third of the 35 C instances that are not tight
    instances: [paper-C]
    exclude: [tight]
    every: 3
    methods: [two-phase-lp, slope-scaling]
    published: [TWLH, SILP]
  balanced:
    title: Balanced, every third of the 24 C instances
    variant: balanced
    instances: [paper-C]
    every: 3
    methods: [local-branching]
    published: [CLB0, CLB3, CLB9]
  unsplittable:
    title: Unsplittable flow, every third of the 31 C instances
    variant: unsplittable
    instances: [paper-C]
    every: 3
    methods: [restricted-bb, greedy-tabu, greedy-mip]
    published: [RBB, TAB, MIP]
  large:
    title: A generated instance with 500 nodes, 3,000 arcs and 200 commodities
    instances:
    - generate: {family: large, nodes: 500, arcs: 3000, commodities: 200}
    time_limit: 600
    solver: highs
    methods: [large-scale]
