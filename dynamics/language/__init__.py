"""Model text → syntax tree → expression graph → derivatives and instruction tape."""
