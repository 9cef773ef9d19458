"""The search for a periodic orbit, and its refinement. Nothing here is believed."""
