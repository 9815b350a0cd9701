"""An artery's size in each frame of a B-mode video, and what follows from it."""
