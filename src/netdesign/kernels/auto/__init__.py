"""The kernels that only `auto` uses."""
