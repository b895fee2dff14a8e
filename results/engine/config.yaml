name: engine
title: auto on the C instances with a rule, on access networks and on 1,000 towns
solver: highs
threads: 2
time_limit: 15
experiments:
  cheap-hubs:
    title: Twelve C instances, shuffled, with a hub_cost of 0.01 on each node
    instances:
    - {shuffle: 'c3[7-9]', rule: cheap-hubs}
    - {shuffle: c40, rule: cheap-hubs}
    - {shuffle: 'c4[5-9]', rule: cheap-hubs}
    - {shuffle: 'c5[0-2]', rule: cheap-hubs}
    methods: [auto]
  nine-hops:
    title: Twelve C instances, shuffled, with a max_hops of 9
    instances:
    - {shuffle: 'c3[7-9]', rule: nine-hops}
    - {shuffle: c40, rule: nine-hops}
    - {shuffle: 'c4[5-9]', rule: nine-hops}
    - {shuffle: 'c5[0-2]', rule: nine-hops}
    methods: [auto]
  penalties:
    title: Twelve C instances, shuffled, with a penalty of 3,000
    instances:
    - {shuffle: 'c3[7-9]', rule: penalties}
    - {shuffle: c40, rule: penalties}
    - {shuffle: 'c4[5-9]', rule: penalties}
    - {shuffle: 'c5[0-2]', rule: penalties}
    methods: [auto]
  two-sizes:
    title: Twelve C instances, shuffled, with two sizes for each arc
    instances:
    - {shuffle: 'c3[7-9]', rule: two-sizes}
    - {shuffle: c40, rule: two-sizes}
    - {shuffle: 'c4[5-9]', rule: two-sizes}
    - {shuffle: 'c5[0-2]', rule: two-sizes}
    methods: [auto]
  dear-hubs:
    title: Twelve C instances, shuffled, whose hubs cost as much as the mean arc,
      beside the direct MIP
    instances:
    - {shuffle: 'c3[7-9]', rule: dear-hubs}
    - {shuffle: c40, rule: dear-hubs}
    - {shuffle: 'c4[5-9]', rule: dear-hubs}
    - {shuffle: 'c5[0-2]', rule: dear-hubs}
    methods: &id001
    - auto
    - {method: mip, time_limit: 150, threads: 1}
  three-hops:
    title: Twelve C instances, shuffled, with a max_hops of 3, beside the direct MIP
    instances:
    - {shuffle: 'c3[7-9]', rule: three-hops}
    - {shuffle: c40, rule: three-hops}
    - {shuffle: 'c4[5-9]', rule: three-hops}
    - {shuffle: 'c5[0-2]', rule: three-hops}
    methods: *id001
  access:
    title: Access networks of netdesign's own, with one origin and 100 to 2,000 two-way
      links
    instances:
    - generate: {family: access, nodes: 35, arcs: 100, commodities: 17, seed: 0}
    - generate: {family: access, nodes: 35, arcs: 100, commodities: 17, seed: 1}
    - generate: {family: access, nodes: 100, arcs: 300, commodities: 50, seed: 0}
    - generate: {family: access, nodes: 100, arcs: 300, commodities: 50, seed: 1}
    - generate: {family: access, nodes: 200, arcs: 600, commodities: 100, seed: 0}
    - generate: {family: access, nodes: 200, arcs: 600, commodities: 100, seed: 1}
    - generate: {family: access, nodes: 350, arcs: 1000, commodities: 175, seed: 0}
    - generate: {family: access, nodes: 350, arcs: 1000, commodities: 175, seed: 1}
    - generate: {family: access, nodes: 700, arcs: 2000, commodities: 350, seed: 0}
    - generate: {family: access, nodes: 700, arcs: 2000, commodities: 350, seed: 1}
    methods: [auto]
  thousand-towns:
    title: A truck network of netdesign's own with 1,000 towns and 20,000 demands
    time_limit: 120
    instances:
    - generate: {family: trucks, nodes: 1000, commodities: 20000}
    methods: [auto]
  sparse-splittable:
    title: Splittable flow on a map of 80 towns with few demands, five seeds
    time_limit: 30
    instances: &id002
    - {path: tests/cases/sparse-map}
    methods: &id003
    - method: auto
      seed: [0, 1, 2, 3, 4]
  sparse-unsplittable:
    title: Single paths on the same map
    time_limit: 30
    instances: *id002
    methods: *id003
    variant: unsplittable
  sparse-balanced:
    title: A balanced design on the same map
    time_limit: 30
    instances: *id002
    methods: *id003
    variant: balanced
