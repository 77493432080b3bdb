"""Beyond the paper's empty room. These only produce gains, so no solver knows of them."""
