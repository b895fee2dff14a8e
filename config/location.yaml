# Facility location and supply chains. `mip` is the compact MIP in HiGHS. About 40 minutes on two cores.
name: location
title: auto on facility location problems and supply chains
reuse: true
solver: highs
threads: 2
experiments:
  cap:
    title: OR-Library's 37 small problems
    instances: [cap]
    exclude: [capa, capb, capc]
    time_limit: 2
    methods: [auto]
  cap-large:
    title: OR-Library's 12 problems of 100 sites and 1,000 customers
    instances: [capa, capb, capc]
    time_limit: 30
    methods: [auto]
  holmberg:
    title: Holmberg's 71 problems with a single source
    instances: [holmberg]
    time_limit: 10
    methods: [auto]
  yang:
    title: Yang's 20 problems with a single source
    instances: [yang]
    time_limit: 15
    methods: [auto]
  i300:
    title: The 20 problems of 300 sites and 300 customers with a single source
    instances: [i300]
    time_limit: 15
    methods: [auto]
  two-stage:
    title: The 50 problems with plants and sites
    instances: [two-stage]
    time_limit: 10
    methods: [auto]
  against-mip:
    title: One problem of each large set, beside the compact MIP
    instances: [capa_8000, yang_p2, i300_p5, PSC3-C3-100]
    time_limit: 15
    methods: [auto, { method: mip, time_limit: 60, threads: 1 }]
  supply-chain:
    title: Supply chains of 3 plants, 12 warehouses in three sizes, 150 customers and 3 products, with a service limit
    instances:
      - generate: { family: supply-chain, seed: 3 }
      - generate: { family: supply-chain, seed: 4 }
      - generate: { family: supply-chain, seed: 5 }
      - generate: { family: supply-chain, seed: 6 }
    time_limit: 60
    methods: [auto, { method: mip, threads: 1 }]
  large-chain:
    title: A supply chain of 10 plants, 60 warehouses, 2,000 customers and 5 products
    instances:
      - generate: { family: supply-chain, plants: 10, warehouses: 60, customers: 2000, products: 5, seed: 1 }
    time_limit: 30
    methods: [auto]
  load-plan:
    title: A truck network of 100 towns with a load plan
    instances:
      - generate: { family: trucks, nodes: 100, commodities: 600, rule: load-plan }
    time_limit: 30
    methods: [auto, { method: mip, time_limit: 300, threads: 1 }]
