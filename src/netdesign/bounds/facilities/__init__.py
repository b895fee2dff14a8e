"""What the relaxations that fall apart by facility share: their terms, the ascent and the tree."""
