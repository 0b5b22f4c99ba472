"""The stages between typed text and the syntax tree.

losses → characters → latex → asides → matlab → tokens → statements → noise → heads and rates
→ subscripts, vocabulary, products and words → expressions. Each
keeps the place of everything in the text as it was typed, and refuses what could be read in two ways.
"""
