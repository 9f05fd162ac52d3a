"""Jobs on identical work centres that share tools, of which spares may be bought."""
