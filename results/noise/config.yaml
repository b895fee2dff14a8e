name: noise
title: The sample of make reproduce, and all large instances, with a second seed
reproduces: results/paper
sample: true
solver: [cbc, native]
time_limit: 60
experiments:
  splittable-c:
    title: Splittable flow, C instances (Katayama 2025)
    instances: [paper-C]
    sample: [c39, c58]
    methods: [arc-cost-scaling, capacity-scaling, two-phase-lp, slope-scaling]
    published: [FSM10, CSMP, TWLH, SILP]
  balanced-c:
    title: Balanced, C instances (Katayama 2012)
    variant: balanced
    instances: [paper-C]
    sample: [c39, c58]
    methods: [local-branching]
    published: [CLB9]
  balanced-r:
    title: Balanced, R instances (Katayama 2012)
    variant: balanced
    instances: [paper-R]
    time_limit: 30
    methods: [local-branching]
    published: [CLB]
  unsplittable-c:
    title: Unsplittable flow, C instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-C]
    sample: [c58]
    methods: [restricted-bb, greedy-tabu, greedy-mip]
    published: [RBB, TAB, MIP]
  unsplittable-r:
    title: Unsplittable flow, R instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-R]
    sample: [r11.5, r14.5, r17.5]
    time_limit: 30
    methods: [restricted-bb, greedy-tabu, greedy-mip]
    published: [RBB, TAB, MIP]
  large:
    title: The method of Katayama 2018, on netdesign's own instances
    instances:
    - generate: {family: large, nodes: 200, arcs: 1000, commodities: 50}
    - generate: {family: large, arcs: 2000, commodities: 50, capacity: tight}
    - generate: {family: large, arcs: 2500, commodities: 100}
    sample:
    - generate: {family: large, nodes: 200, arcs: 1000, commodities: 50}
    - generate: {family: large, arcs: 2000, commodities: 50, capacity: tight}
    - generate: {family: large, arcs: 2500, commodities: 100}
    time_limit: 120
    methods: [large-scale]
seed: 1
