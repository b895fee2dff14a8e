"""The one place each for bytes, text, numbers and XML."""
