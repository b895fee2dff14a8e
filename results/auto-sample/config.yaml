name: auto-sample
title: auto for 10 seconds on two cores, on a sample
solver: highs
threads: 2
time_limit: 10
experiments:
  splittable:
    title: Splittable flow, every third C instance from c36 on, 10 s
    instances: &id001 [c36, c39, c42, c45, c48, c51, c54, c57, c60, c63]
    methods: [auto]
    published: [FSM01, FSM10]
  unsplittable:
    title: Unsplittable flow, the same instances, 10 s
    variant: unsplittable
    instances: *id001
    methods: [auto]
    published: [MIP, PRL]
  balanced:
    title: Balanced, those of them that have published values, 10 s
    variant: balanced
    instances: *id001
    exclude: [c36, c42]
    methods: [auto]
    published: [CLB9, CPLEX]
