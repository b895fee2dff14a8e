name: rules
title: auto under a planner's rules, beside the direct MIP with ten times the time
solver: highs
threads: 2
time_limit: 30
experiments:
  towns-25:
    title: Each rule on a truck network of netdesign's own with 25 towns
    instances:
    - generate: {family: trucks, rule: hubs}
    - generate: {family: trucks, rule: hops}
    - generate: {family: trucks, rule: deadlines}
    - generate: {family: trucks, rule: optional}
    - generate: {family: trucks, rule: protected}
    - generate: {family: trucks, rule: survive}
    - generate: {family: trucks, rule: scenarios}
    methods:
    - auto
    - {method: mip, time_limit: 300, threads: 1}
  towns-100:
    title: Each rule on a truck network of netdesign's own with 100 towns
    instances:
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: hubs}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: hops}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: deadlines}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: optional}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: protected}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: survive}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: scenarios}
    methods:
    - auto
    - {method: mip, time_limit: 300, threads: 1}
  protection:
    title: 1+1 protection on six SNDlib networks
    variant: unsplittable
    time_limit: 60
    instances:
    - {sndlib: cost266, model: U-U-M-N-S-A-N-P}
    - {sndlib: france, model: U-U-M-N-S-A-N-P}
    - {sndlib: germany50, model: U-U-M-N-S-A-N-P}
    - {sndlib: nobel-germany, model: U-U-E-N-S-A-N-P}
    - {sndlib: pdh, model: U-U-E-N-S-A-N-P}
    - {sndlib: polska, model: U-U-M-N-S-A-N-P}
    methods:
    - auto
    - {method: mip, time_limit: 600, threads: 1}
  rerouting:
    title: Free rerouting on six SNDlib networks
    time_limit: 60
    instances:
    - {sndlib: cost266, model: U-U-M-N-C-A-N-U}
    - {sndlib: france, model: U-U-M-N-C-A-N-U}
    - {sndlib: germany50, model: U-U-M-N-C-A-N-U}
    - {sndlib: nobel-germany, model: U-U-E-N-C-A-N-U}
    - {sndlib: pdh, model: U-U-E-N-C-A-N-U}
    - {sndlib: polska, model: U-U-M-N-C-A-N-U}
    methods:
    - auto
    - {method: mip, time_limit: 600, threads: 1}
  sample-splittable:
    title: A sample of SNDlib's models, with split flow
    instances:
    - {sndlib: atlanta, model: U-U-M-N-C-A-N-U}
    - {sndlib: brain, model: D-B-E-N-C-A-N-N}
    - {sndlib: cost266, model: D-B-M-N-C-A-N-N}
    - {sndlib: di-yuan, model: U-U-E-N-C-A-N-U}
    - {sndlib: france, model: D-B-L-Y-C-A-N-U}
    - {sndlib: france, model: D-B-M-Y-C-A-N-U}
    - {sndlib: geant, model: U-U-M-N-C-A-N-U}
    - {sndlib: newyork, model: U-U-E-N-C-A-N-U}
    - {sndlib: nobel-germany, model: D-B-E-N-C-A-N-U}
    - {sndlib: nobel-us, model: U-U-E-N-C-A-N-N}
    - {sndlib: norway, model: D-B-M-N-C-A-N-U}
    - {sndlib: norway, model: U-U-M-N-C-A-N-U}
    - {sndlib: pdh, model: D-B-E-N-C-A-N-U}
    - {sndlib: pdh, model: U-U-L-N-C-A-N-U}
    - {sndlib: ta1, model: D-B-E-N-C-A-N-U}
    - {sndlib: ta2, model: U-U-M-N-C-A-Y-N}
    - {sndlib: zib54, model: U-U-E-N-C-A-N-N}
    methods: [auto]
  sample-single-paths:
    title: A sample of SNDlib's models, with single paths
    variant: unsplittable
    instances:
    - {sndlib: abilene, model: U-U-M-N-S-A-N-N}
    - {sndlib: dfn-bwin, model: U-U-E-N-S-A-N-P}
    - {sndlib: dfn-gwin, model: U-U-M-N-S-A-Y-N}
    - {sndlib: germany50, model: D-B-L-N-S-A-N-U}
    - {sndlib: germany50, model: D-B-M-N-S-A-N-U}
    - {sndlib: giul39, model: D-D-E-N-S-A-N-U}
    - {sndlib: india35, model: D-B-M-N-S-A-N-P}
    - {sndlib: india35, model: U-U-M-N-S-A-N-P}
    - {sndlib: janos-us, model: D-D-M-N-S-A-N-P}
    - {sndlib: janos-us-ca, model: D-D-L-N-S-A-N-P}
    - {sndlib: newyork, model: D-B-E-N-S-A-N-U}
    - {sndlib: newyork, model: U-U-L-N-S-A-N-P}
    - {sndlib: nobel-eu, model: D-B-E-N-S-A-N-P}
    - {sndlib: norway, model: D-B-M-N-S-A-N-U}
    - {sndlib: norway, model: U-U-M-N-S-A-N-U}
    - {sndlib: pdh, model: D-B-L-N-S-A-N-P}
    - {sndlib: pioro40, model: D-B-M-N-S-A-N-U}
    - {sndlib: pioro40, model: D-B-M-Y-S-A-N-P}
    - {sndlib: pioro40, model: D-B-M-Y-S-A-N-U}
    - {sndlib: polska, model: D-B-M-N-S-A-N-P}
    - {sndlib: polska, model: U-U-M-N-S-A-N-P}
    - {sndlib: sun, model: D-D-M-N-S-A-N-U}
    - {sndlib: ta1, model: D-B-E-N-S-A-N-U}
    methods: [auto]
  scenarios:
    title: Two scenarios and twenty, on 100 towns
    instances:
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: scenarios, scenarios: 2}
    - generate: {family: trucks, nodes: 100, commodities: 600, rule: scenarios, scenarios: 20}
    methods: [auto]
