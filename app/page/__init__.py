"""The page: its layout, and the frame that each update sends."""
