"""What the steps of `auto` share: how one is declared, and the state of the search."""
