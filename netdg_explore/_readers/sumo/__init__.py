"""SUMO's networks, with a road for each lane. In here, units are metres and seconds."""
