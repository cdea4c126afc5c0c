"""How an economy is stated, and written out for Dynare."""
