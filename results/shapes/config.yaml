name: shapes
title: auto on p-median and hub location problems
solver: highs
threads: 2
experiments:
  median:
    title: 14 of OR-Library's p-median problems
    instances: [median]
    time_limit: 30
    methods: [auto]
  hubs:
    title: Seven p-hub median problems on the Australia Post data
    instances: [hubs]
    time_limit: 30
    methods: [auto]
