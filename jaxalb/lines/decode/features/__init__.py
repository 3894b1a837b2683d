"""What a line may ask beyond precedence: one file for each feature, behind three contracts."""
