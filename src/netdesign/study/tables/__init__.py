"""Run records, and the tables and pages made from them."""
