"""People drawn at random: how they hold their devices, where they stand, and how they walk."""
