"""The slow analyses. They start when a slider is released, and run apart from the live picture.

Each frame names the analyses that its view needs, with a key for each. The page asks for those whose key has
changed, and shows a result only while its key is the frame's.
"""
