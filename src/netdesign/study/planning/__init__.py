"""From a config to runs and jobs."""
