"""Reading the files that people really have. The model never imports this."""
