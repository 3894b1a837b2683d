"""Between a layout's strings and better plans: `improve` and `encode`."""
