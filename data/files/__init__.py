"""A user's file, in any accepted form, as a table and then as a panel."""
