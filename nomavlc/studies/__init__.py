"""The models that single studies need, kept here so that tests can check them."""
