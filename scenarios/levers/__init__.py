"""What each lever is: its keys, its studied range and its words. What it does to people is in `agents/`."""
