# A Python function and an outside command in one table. docs/study.md explains it.
name: own-method
time_limit: 5
experiments:
  mine:
    instances: [instances/demo/own_random_10.dow]
    methods:
      - label: shortest-paths
        function: examples/shortest_paths.py:solve
        sweep: { discount: [0.5, 1.0] }
      - label: any-program
        command: "{python} -m netdesign solve {instance} --method mip --threads {threads} --time-limit {time_limit} --output {output}"
