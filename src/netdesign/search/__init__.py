"""Steps that find and improve designs."""
