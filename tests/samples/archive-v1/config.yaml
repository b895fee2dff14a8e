name: archive-v1
experiments:
  c37-cbc: { instances: [c33], methods: [capacity-scaling] }
  unsplittable-r: { variant: unsplittable, time_limit: 15, instances: [r10.1], methods: [restricted-bb] }
