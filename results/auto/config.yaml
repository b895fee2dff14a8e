name: auto
title: auto on two cores
solver: highs
threads: 2
time_limit: 60
experiments:
  splittable-c:
    title: Splittable flow, the 35 C instances that are not tight
    instances: [paper-C]
    exclude: [tight]
    methods: [auto]
    read_at: [5, 10]
    published: [FSM10, VBCT]
  shuffled-tight:
    title: Splittable flow, three shuffles of each of the two tight instances
    instances:
    - shuffle: tight
      seeds: [1, 2, 3]
    methods: [auto]
  splittable-r:
    title: Splittable flow, the 153 feasible R instances
    instances: [paper-R]
    time_limit: 15
    methods: [auto]
  balanced-c:
    title: Balanced, the 24 C instances
    variant: balanced
    instances: [paper-C]
    methods: [auto]
    published: [CLB9, CPLEX]
  unsplittable-c:
    title: Unsplittable flow, the 31 C instances
    variant: unsplittable
    instances: [paper-C]
    methods: [auto]
    published: [MIP, PRL]
  balanced-r:
    title: Balanced, the 54 R instances
    variant: balanced
    instances: [paper-R]
    time_limit: 15
    methods: [auto]
    published: [CLB]
  unsplittable-r:
    title: Unsplittable flow, the 81 R instances
    variant: unsplittable
    instances: [paper-R]
    time_limit: 15
    methods: [auto]
    published: [MIP]
  against-mip:
    title: auto against the direct MIP
    instances: ['c3[7-9]', c40, 'c4[5-9]', 'c5[0-2]']
    methods:
    - auto
    - {method: mip, time_limit: 120, threads: 1}
    read_at: [5]
  map-splittable:
    title: Splittable flow on netdesign's own maps
    instances: &id001
    - generate: {family: map, nodes: 50, capacity: tight, seed: 1}
    - generate: {family: map, nodes: 100, seed: 1}
    time_limit: 300
    methods: &id002 [auto]
    read_at: &id003 [30]
  map-balanced:
    title: Balanced designs on netdesign's own maps
    instances: *id001
    time_limit: 300
    methods: *id002
    read_at: *id003
    variant: balanced
  large:
    title: netdesign's own large instances
    instances:
    - generate: {family: large, arcs: 2000, commodities: 50, capacity: tight}
    - generate: {family: large, arcs: 2500, commodities: 100}
    - generate: {family: large, arcs: 3000, commodities: 200}
    methods:
    - {method: auto, time_limit: 10}
    - {method: large-scale, time_limit: 600, threads: 1}
    read_at: [3]
  huge:
    title: An instance of netdesign's own with 5,000 nodes, 30,000 arcs and 2,000
      commodities
    instances:
    - generate: {family: large, nodes: 5000, arcs: 30000, commodities: 2000}
    time_limit: 120
    methods: [auto]
