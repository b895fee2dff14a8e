name: failures
title: auto on designs that survive links, nodes and shared risks
solver: highs
threads: 2
experiments:
  hubs:
    title: Six SNDlib networks that survive any node, beside the direct MIP
    time_limit: 60
    instances:
    - {sndlib: cost266, model: U-U-M-N-C-A-N-N, survive: hubs}
    - {sndlib: france, model: U-U-M-N-C-A-N-N, survive: hubs}
    - {sndlib: germany50, model: U-U-M-N-C-A-N-N, survive: hubs}
    - {sndlib: nobel-germany, model: U-U-E-N-C-A-N-N, survive: hubs}
    - {sndlib: pdh, model: U-U-E-N-C-A-N-N, survive: hubs}
    - {sndlib: polska, model: U-U-M-N-C-A-N-N, survive: hubs}
    methods:
    - auto
    - {method: mip, time_limit: 600, threads: 1}
  risks:
    title: Six SNDlib networks that survive any duct, beside the direct MIP
    time_limit: 60
    instances:
    - {sndlib: cost266, model: U-U-M-N-C-A-N-N, survive: risks}
    - {sndlib: france, model: U-U-M-N-C-A-N-N, survive: risks}
    - {sndlib: germany50, model: U-U-M-N-C-A-N-N, survive: risks}
    - {sndlib: nobel-germany, model: U-U-E-N-C-A-N-N, survive: risks}
    - {sndlib: pdh, model: U-U-E-N-C-A-N-N, survive: risks}
    - {sndlib: polska, model: U-U-M-N-C-A-N-N, survive: risks}
    methods:
    - auto
    - {method: mip, time_limit: 600, threads: 1}
  germany50:
    title: germany50, built to survive any link and any node
    time_limit: 30
    instances:
    - {sndlib: germany50, survive: 'links,hubs'}
    methods: [auto]
  towns:
    title: Truck networks of 100 and of 1,000 towns that survive any link
    time_limit: 60
    instances:
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: survive}
    - generate: {family: trucks, nodes: 1000, arcs: 5000, commodities: 20000, rule: survive}
    methods: [auto]
