name: paper
title: Four papers on capacitated network design, rebuilt with free solvers
budget: default
solver: [cbc, native]
time_limit: 60
experiments:
  splittable-c:
    title: Splittable flow, the 37 C instances (Katayama 2025)
    instances: [paper-C]
    methods:
    - method: arc-cost-scaling
      paper_budget:
        time_limit: 43200
        set: {search_seconds: 1000}
    - method: capacity-scaling
      paper_budget: &id001 {time_limit: 43200}
    - method: two-phase-lp
      paper_budget: *id001
    - method: slope-scaling
      paper_budget: *id001
    - method: mip
      solver: cbc
      paper_budget: {only: true, time_limit: 900000}
    - &id002
      method: auto
      solver: highs
      threads: 2
      paper_budget: {only: true}
    published: [FSM01, FSM05, FSM10, CSMP, TWLH, SILP, CSLB, VBCT, G250H, GANS, ITLP,
      CPLB, PALS, NBLR]
  tight-c:
    title: Splittable flow, the two tight C instances, with the row Q and at least
      one arc closed in each move
    instances: [tight]
    time_limit: 300
    methods:
    - method: arc-cost-scaling
      set: {limit_opened: true, any_change: false, branching_share: 0.15}
    - method: capacity-scaling
      set: {limit_opened: true, any_change: false, branching_share: 0.02, affordable_size: 0,
        max_fractional: 10, path_arcs: true, closed_shrink: 1.2}
    published: [FSM01, FSM10, CSMP]
  balanced-c:
    title: Balanced, the 24 C instances (Katayama 2012)
    variant: balanced
    instances: [paper-C]
    methods: &id003
    - method: local-branching
      paper_budget:
        time_limit: 43200
        set: {search_seconds: 900}
        sweep:
          lambda: [0.05, 0.1, 0.15, 0.2, 0.25]
    - method: mip
      solver: cbc
      paper_budget: {only: true, time_limit: 72000}
    - *id002
    published: [CLB0, CLB3, CLB6, CLB9, CLB, CPLEX, TAB, PTAB, GLS, TGLS, MTAB]
  balanced-r:
    title: Balanced, the 54 R instances (Katayama 2012)
    variant: balanced
    instances: [paper-R]
    time_limit: 30
    methods: *id003
    published: [CLB, CPLEX, TAB, PTAB, MTAB]
  unsplittable-c:
    title: Unsplittable flow, the 31 C instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-C]
    methods: &id004
    - method: restricted-bb
      paper_budget: *id001
    - method: greedy-tabu
      paper_budget:
        time_limit: 43200
        set: {final_seconds: 60}
    - method: greedy-mip
      paper_budget:
        time_limit: 43200
        set: {final_seconds: 60, routing_seconds: 60}
    - method: mip
      solver: cbc
      paper_budget: {only: true, time_limit: 108000}
    - *id002
    published: [RBB, TAB, MIP, GUR, PRL, IP, BPG, SA]
  unsplittable-r:
    title: Unsplittable flow, the 81 R instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-R]
    time_limit: 30
    methods: *id004
    published: [RBB, TAB, MIP, GUR]
  scaling-sweep:
    title: The two scaling methods over their parameter, on the 37 C instances
    instances: [paper-C]
    solver: native
    methods:
    - method: arc-cost-scaling
      sweep:
        alpha: [0.025, 0.1, 0.3]
      paper_budget:
        time_limit: 43200
        set: {search_seconds: 1000}
        sweep:
          alpha: [0.025, 0.05, 0.1, 0.2, 0.3]
    - method: capacity-scaling
      sweep:
        lambda: [0.05, 0.1, 0.25]
      paper_budget:
        time_limit: 43200
        sweep:
          lambda: [0.05, 0.1, 0.2, 0.25, 0.5]
    published: [FSM01, FSM10, CSMP]
  beta-sweep:
    title: The factor on the cost of unused arcs, on every sixth C instance
    instances: [paper-C]
    exclude: [tight]
    every: 6
    methods:
    - method: arc-cost-scaling
      sweep:
        beta: [1, 1.1, 1.3]
  balanced-sweep:
    title: Local branching over its scaling parameter, on every fourth C instance
    variant: balanced
    instances: [paper-C]
    every: 4
    solver: native
    methods:
    - method: local-branching
      sweep:
        lambda: [0.05, 0.1, 0.25]
    published: [CLB0, CLB]
  large:
    title: The method of Katayama 2018, with and without arc deletion, on netdesign's
      own instances
    instances:
    - generate: {family: large, nodes: 200, arcs: 1000, commodities: 50}
    - generate: {family: large, arcs: 2000, commodities: 50, capacity: tight}
    - generate: {family: large, arcs: 2500, commodities: 100}
    time_limit: 120
    methods:
    - method: large-scale
      paper_budget: &id005
        time_limit: 86400
        sweep:
          lambda: [0.05, 0.25, 0.5]
    - method: large-scale
      label: large-scale-deletion
      set: {delete_arcs: true}
      paper_budget: *id005
    - *id002
  solvers:
    title: The five back ends on a sample
    instances: [c36, c43, c49, c52]
    time_limit: 30
    solver: [cbc, highs, scip, pulp, native]
    methods: [capacity-scaling, mip]
