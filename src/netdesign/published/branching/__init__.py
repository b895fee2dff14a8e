"""The published steps that solve MIPs."""
