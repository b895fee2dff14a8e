"""Tests a finished design against failures and growth."""
