"""What the pipeline's jobs do."""
