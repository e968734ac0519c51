"""Finding every region of failure of a margin, and a sampling density that covers them."""
