"""What a line may ask beyond precedence: one file for each feature, behind a few contracts."""
