"""The whole state of a page: what it is, how a link spells it, and how controls change it."""
