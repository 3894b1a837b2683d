"""Result files, and plans as sheets."""
