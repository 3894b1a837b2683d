"""Reading a day's orders, and car sequencing files."""
