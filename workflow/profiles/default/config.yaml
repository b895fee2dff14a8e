# The default scheduler calls a MIP solver, which would compete with the runs for the cores.
scheduler: greedy
rerun-incomplete: true
# Jobs write atomically and are named by their settings, so a lock that a killed run left protects nothing.
nolock: true
# Each job has the environment of the command, and the solver's code is part of its name.
rerun-triggers: [mtime, params, input]
