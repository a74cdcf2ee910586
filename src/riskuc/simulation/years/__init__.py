"""Generation and transmission, year by year (Wangdee 2005)."""
