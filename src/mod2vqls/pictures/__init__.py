"""What `plot` and `--plot` draw. Importing one of its modules imports Matplotlib."""
