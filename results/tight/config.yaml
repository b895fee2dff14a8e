name: tight
title: The tight R instances
time_limit: 20
solver: highs
experiments:
  balanced:
    title: Balanced, the 18 tight R instances
    variant: balanced
    instances: ['r1[3-8].[7-9]']
    methods: [local-branching]
    published: [CLB]
  unsplittable:
    title: Unsplittable flow, the 27 tight R instances
    variant: unsplittable
    instances: ['r1[0-8].[7-9]']
    methods: [restricted-bb]
    published: [RBB]
