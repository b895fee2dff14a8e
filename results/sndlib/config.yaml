name: sndlib
title: auto on SNDlib's telecom networks and on a truck network
solver: highs
threads: 2
experiments:
  known:
    title: The seven problems with a published value
    instances: [sndlib-known]
    time_limit: 60
    methods: [auto]
    read_at: [10]
  splittable:
    title: All 26 networks with split flow, beside the direct MIP
    instances: [sndlib]
    time_limit: 10
    methods:
    - auto
    - &id001 {method: mip, time_limit: 120, threads: 1}
  single-paths:
    title: All 26 networks with single paths, beside the direct MIP
    variant: unsplittable
    instances: [sndlib]
    time_limit: 30
    methods:
    - auto
    - *id001
  trucks:
    title: A truck network of netdesign's own with 200 towns, 2,000 lanes and 10,000
      demands
    instances:
    - generate: {family: trucks, nodes: 200, arcs: 2000, commodities: 10000}
    time_limit: 600
    methods: [auto]
    read_at: [10, 120]
