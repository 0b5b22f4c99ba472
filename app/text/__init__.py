"""What the page says: translation, names, numerals, the glossary and the verdict."""
