"""The `netdesign` command: one module a subcommand.

A subcommand imports the package's other parts only when it runs, so that `--help` answers at once.
"""
