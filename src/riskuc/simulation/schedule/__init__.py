"""How a schedule fares from the known present state (Ding, Cheng, Zhang and Xue 2014)."""
