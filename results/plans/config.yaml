name: plans
title: auto on plans over several periods
solver: highs
threads: 2
experiments:
  lots:
    title: The 48 lot sizing problems with a plant, warehouses and retailers
    instances: [lots]
    time_limit: 30
    methods: [auto]
  chains:
    title: Supply chains of 3 plants, 12 warehouses, 150 customers and 3 products,
      over 5 years or over 12 months with stock
    instances:
    - generate: {family: supply-chain, periods: 5, seed: 11}
    - generate: {family: supply-chain, periods: 12, rule: stock, seed: 11}
    time_limit: 60
    methods:
    - auto
    - {method: mip, time_limit: 600, threads: 1}
  large-chain:
    title: A supply chain of 10 plants, 60 warehouses, 2,000 customers and 5 products
      over 5 years
    instances:
    - generate: {family: supply-chain, plants: 10, warehouses: 60, customers: 2000,
        products: 5, periods: 5, seed: 11}
    time_limit: 60
    methods: [auto]
