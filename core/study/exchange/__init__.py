"""Input in the terms of other programs, and exports to them."""
