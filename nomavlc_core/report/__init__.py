"""What the notebooks share: output, plots and verdicts. The model never imports this."""
