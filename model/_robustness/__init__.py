"""How far the findings and the estimates depend on choices, and on chance."""
