"""The parts of the search for basins: traps around attractors, and the orbits that fall into them."""
