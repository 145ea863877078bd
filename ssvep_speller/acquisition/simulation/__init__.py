"""A simulated participant, replayed recordings, and the amplifiers that serve them."""
