"""The LPs and the searches that route the demand over a given design."""
