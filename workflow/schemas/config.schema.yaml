$schema: https://json-schema.org/draft/2020-12/schema
description: A study. docs/study.md explains each key.
type: object
additionalProperties: false
required: [name, experiments]
properties:
  name: &name { type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_-]*$" }
  title: { type: string }
  output: { type: string, minLength: 1 }
  downloads: { type: string, minLength: 1 }
  container: { type: string, pattern: "^\\S+$" }
  budget: { enum: [default, paper] }
  reuse: { type: boolean }
  sample: { type: boolean }
  reproduces: { type: string, minLength: 1 }
  noise: { type: string, minLength: 1 }
  memory_mb: { type: integer, minimum: 500 }
  variant: &variant { enum: [splittable, unsplittable, balanced] }
  solver: &solver
    if: { type: array }
    then: { minItems: 1, uniqueItems: true, items: &one_solver { enum: [highs, cbc, scip, pulp, native] } }
    else: *one_solver
  time_limit: &seconds { type: number, exclusiveMinimum: 0, maximum: 10000000 }
  iterations: &iterations { type: integer, minimum: 1 }
  gap: &gap { type: number, exclusiveMinimum: 0, exclusiveMaximum: 100 }
  threads: &threads { type: integer, minimum: 1, maximum: 256 }
  seed: &seed { type: [integer, array], minimum: 0, minItems: 1, uniqueItems: true, items: { type: integer, minimum: 0 } }
  experiments:
    type: object
    minProperties: 1
    propertyNames: *name
    additionalProperties:
      type: object
      additionalProperties: false
      required: [instances, methods]
      properties:
        title: { type: string }
        variant: *variant
        solver: *solver
        time_limit: *seconds
        iterations: *iterations
        gap: *gap
        threads: *threads
        seed: *seed
        instances: &instances
          type: array
          minItems: 1
          items:
            type: [string, object]
            additionalProperties: false
            if: { required: [generate] }
            then: { propertyNames: { enum: [generate, survive] } }
            else: { oneOf: [{ required: [path] }, { required: [sndlib] }, { required: [shuffle] }] }
            dependentRequired: { seeds: [shuffle], rule: [shuffle] }
            dependentSchemas: { shuffle: { propertyNames: { enum: [shuffle, seeds, rule] } } }
            properties:
              shuffle: { type: string }
              rule: { enum: [cheap-hubs, dear-hubs, nine-hops, three-hops, penalties, two-sizes] }
              seeds: { type: array, minItems: 1, uniqueItems: true, items: { type: integer, minimum: 0 } }
              path: { type: string }
              name: { type: string, pattern: "^[A-Za-z0-9][A-Za-z0-9_.-]*$" }
              sndlib: { type: string }
              model: { type: string }
              survive: { type: string, pattern: "^(links|hubs|risks)(,(links|hubs|risks))*$" }
              published_as: { type: string }
              generate:
                type: object
                additionalProperties: false
                required: [family]
                properties:
                  family: { enum: [random, large, map, trucks, access, supply-chain] }
                  plants: { type: integer }
                  warehouses: { type: integer }
                  customers: { type: integer }
                  periods: { type: integer }
                  products: { type: integer }
                  nodes: { type: integer }
                  arcs: { type: integer }
                  commodities: { type: integer }
                  neighbours: { type: integer }
                  rule: { enum: [hubs, hops, deadlines, optional, protected, survive, scenarios, load-plan, overnight, stock] }
                  scenarios: { type: integer }
                  capacity: { enum: [loose, tight] }
                  seed: { type: integer }
        exclude: *instances
        sample: *instances
        every: { type: integer, minimum: 1 }
        published: { type: array, uniqueItems: true, items: { type: string } }
        read_at: { type: array, uniqueItems: true, items: *seconds }
        methods:
          type: array
          minItems: 1
          items:
            type: [string, object]
            additionalProperties: false
            properties:
              method: { type: string }
              function: { type: string, pattern: "^.+:\\w+$" }
              command: { type: string }
              label: *name
              solver: *solver
              time_limit: *seconds
              iterations: *iterations
              gap: *gap
              threads: *threads
              seed: *seed
              set: &set { type: object, additionalProperties: &value { type: [number, boolean, string] } }
              sweep: &sweep
                type: object
                additionalProperties: { type: array, minItems: 1, uniqueItems: true, items: *value }
              paper_budget:
                type: object
                additionalProperties: false
                properties: { time_limit: *seconds, threads: *threads, set: *set, sweep: *sweep, only: { type: boolean } }
