"""What an earlier design means for an edited network: `--start`, `--keep`, `--extend` and `compare`."""
