# Timetables. About an hour and a half on two cores.
# The published figures are those of `hakkape/DDDI`: Gurobi 12 on 12 cores, stopped at a gap of 1% or after an hour.
name: timed
title: auto on timetables
reuse: true
solver: highs
threads: 2
experiments:
  low-cost:
    title: "The 198 with a low cost ratio. Published: all within 1%, in 0.1 to 0.4 s"
    variant: unsplittable
    instances: [timed-LC]
    gap: 1
    time_limit: 10
    methods: [auto]
  low-flexibility:
    title: "The 183 with a high cost ratio and low flexibility. Published: all within 1%, in 36 s in the mean"
    variant: unsplittable
    instances: [timed-HCLF]
    gap: 1
    time_limit: 60
    methods: [auto]
  high-flexibility:
    title: "The 177 with a high cost ratio and high flexibility. Published: 96% within 1%, in 393 s in the mean"
    variant: unsplittable
    instances: [timed-HCHF]
    gap: 1
    time_limit: 60
    methods: [auto]
  overnight:
    title: 100 terminals, 1,000 lanes and 5,000 demands overnight
    variant: balanced
    instances:
      - generate: { family: trucks, rule: overnight, nodes: 100, arcs: 500, commodities: 5000, seed: 1 }
    time_limit: 120
    methods: [auto]
