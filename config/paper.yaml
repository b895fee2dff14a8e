# The whole study: every method on its paper's instances, with the papers' sweeps, and auto and mip beside them.
# The default budget takes at most about 13 hours on two cores. `--config budget=paper` gives each method the
# paper's own limits for its MIPs and an overall limit that does not cut them short; that needs a cluster.
name: paper
title: Four papers on capacitated network design, rebuilt with free solvers
budget: default
solver: cbc
time_limit: 60
experiments:
  splittable-c:
    title: Splittable flow, the 37 C instances (Katayama 2025)
    instances: [paper-C]
    methods:
      - method: arc-cost-scaling
        sweep: { alpha: [0.025, 0.05, 0.1, 0.2, 0.3] }
        paper_budget: { time_limit: 43200, set: { search_seconds: 1000 } }
      - method: capacity-scaling
        sweep: { lambda: [0.05, 0.1, 0.2] }
        paper_budget: { time_limit: 43200 }
      - { method: two-phase-lp, paper_budget: { time_limit: 43200 } }
      - { method: slope-scaling, paper_budget: { time_limit: 43200 } }
      - { method: mip, paper_budget: { time_limit: 900000 } }
      - &auto { method: auto, solver: highs, threads: 2 }
    published: [FSM01, FSM05, FSM10, CSMP, TWLH, SILP, CSLB, VBCT, G250H, GANS, ITLP, CPLB, PALS, NBLR]

  balanced-c:
    title: Balanced, the 24 C instances (Katayama 2012)
    variant: balanced
    instances: [paper-C]
    methods: &balanced
      - method: local-branching
        sweep: { lambda: [0.05, 0.1, 0.15, 0.2, 0.25] }
        paper_budget: { time_limit: 43200, set: { search_seconds: 900 } }
      - { method: mip, paper_budget: { time_limit: 72000 } }
      - *auto
    published: [CLB0, CLB3, CLB6, CLB9, CLB, CPLEX, TAB, PTAB, GLS, TGLS, MTAB]
  balanced-r:
    title: Balanced, the 54 R instances (Katayama 2012)
    variant: balanced
    instances: [paper-R]
    time_limit: 15
    methods: *balanced
    published: [CLB, CPLEX, TAB, PTAB, MTAB]

  unsplittable-c:
    title: Unsplittable flow, the 31 C instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-C]
    methods: &unsplittable
      - { method: restricted-bb, paper_budget: { time_limit: 43200 } }
      - { method: greedy-tabu, paper_budget: { time_limit: 43200, set: { final_seconds: 60 } } }
      - { method: greedy-mip, paper_budget: { time_limit: 43200, set: { final_seconds: 60, routing_seconds: 60 } } }
      - { method: mip, paper_budget: { time_limit: 108000 } }
      - *auto
    published: [RBB, TAB, MIP, GUR, PRL, IP, BPG, SA]
  unsplittable-r:
    title: Unsplittable flow, the 81 R instances (Katayama 2016)
    variant: unsplittable
    instances: [paper-R]
    time_limit: 15
    methods: *unsplittable
    published: [RBB, TAB, MIP, GUR]

  # The paper's GT files are not public. If you have them, list them in an experiment of their own, as
  #   instances: [{ path: my/file.dow, published_as: gt_500_2000_050_F_L }]
  #   published: [MIPC, MIPD, IPS, PAL]
  large:
    title: The method of Katayama 2018 on netdesign's own large instances
    instances:
      - generate: { family: large, arcs: 2000, commodities: 50, capacity: tight }
      - generate: { family: large, arcs: 2500, commodities: 100 }
      - generate: { family: large, arcs: 3000, commodities: 200 }
    time_limit: 600
    methods:
      - method: large-scale
        sweep: { lambda: [0.05, 0.25, 0.5] }
        paper_budget: { time_limit: 86400 }
      - method: large-scale
        label: large-scale-deletion
        set: { delete_arcs: true }
        sweep: { lambda: [0.05, 0.25, 0.5] }
        paper_budget: { time_limit: 86400 }
      - mip
      - *auto

  solvers:
    title: The four back ends on every third C instance
    instances: [paper-C]
    exclude: [tight]
    every: 3
    solver: [cbc, highs, scip, pulp]
    methods: [capacity-scaling, mip]
