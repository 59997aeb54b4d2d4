"""The judge's parts. They import no rule from the product: each is read afresh from the manual."""
