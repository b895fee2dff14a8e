name: small-mips
title: auto without recombination, and without regions
solver: highs
time_limit: 15
seed: [1, 2]
experiments:
  unsplittable:
    title: Unsplittable flow
    variant: unsplittable
    instances: [r11.4, r12.4, r12.5, r14.8, r15.7, r15.8, r15.9, r18.4, c46, c58]
    methods: &id001
    - auto
    - method: auto
      label: no-recombination
      set: {recombination: 0}
    - method: auto
      label: no-regions
      set: {regions: 0}
  balanced:
    title: Balanced designs
    variant: balanced
    instances: [r13.9, r18.7]
    methods: *id001
