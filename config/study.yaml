# Every published method on all of its paper's C and R instances, at a small budget and with one scaling parameter.
# About 3 hours on two cores with `--config reuse=false`; without it, the runs in results/ are taken as they are.
name: study
title: Four papers on capacitated network design, with free solvers at a small budget
reuse: true
solver: cbc
time_limit: 60
experiments:
  splittable-c:
    title: Splittable flow, the 37 C instances (Katayama 2025)
    instances: [paper-C]
    methods:
      - arc-cost-scaling
      - capacity-scaling
      - two-phase-lp
      - slope-scaling
      - { method: auto, solver: highs, threads: 2, time_limit: 10 }
    published: [FSM01, FSM10, CSMP, TWLH, SILP]
  balanced-c:
    title: Balanced, the 24 C instances (Katayama 2012)
    variant: balanced
    instances: [paper-C]
    methods: [local-branching]
    published: [CLB0, CLB3, CLB9, CPLEX]
  balanced-r:
    title: Balanced, the 54 R instances (Katayama 2012)
    variant: balanced
    instances: [paper-R]
    time_limit: 15
    methods: [local-branching]
    published: [CLB, CPLEX]
  unsplittable-c:
    title: Unsplittable flow, the 31 C instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-C]
    time_limit: 30
    methods: &unsplittable [restricted-bb, greedy-tabu, greedy-mip]
    published: [RBB, TAB, MIP, GUR]
  unsplittable-r:
    title: Unsplittable flow, the 81 R instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-R]
    time_limit: 15
    methods: *unsplittable
    published: [RBB, TAB, MIP, GUR]
  # Local branching and routing by MIP need more time than the tables above give them.
  balanced-longer:
    title: Balanced, c49 to c52, with HiGHS and more time
    variant: balanced
    instances: &four [c49, c50, c51, c52]
    solver: highs
    time_limit: 300
    methods: [local-branching]
    published: [CLB0, CLB3, CLB9]
  unsplittable-longer:
    title: Unsplittable flow, c49 to c52, with HiGHS and more time
    variant: unsplittable
    instances: *four
    solver: highs
    time_limit: 150
    methods: [greedy-tabu, greedy-mip]
    published: [TAB, MIP]
  large:
    title: The method of Katayama 2018, with and without arc deletion, on netdesign's own instances
    instances:
      - generate: { family: large, nodes: 200, arcs: 1000, commodities: 50 }
      - generate: { family: large, nodes: 200, arcs: 1200, commodities: 100 }
      - generate: { family: large, arcs: 2000, commodities: 50, capacity: tight }
    solver: highs
    time_limit: 120
    methods: [large-scale, { method: large-scale, label: large-scale-deletion, set: { delete_arcs: true } }]
  solvers:
    title: The four back ends on a sample
    instances: [c36, c43, c49, c52]
    time_limit: 30
    solver: [cbc, highs, scip, pulp]
    methods: [capacity-scaling, mip]
